"""What every mode's run shows: the verdict, the mix, the balances over time, the grid and the accounts."""
