"""EnergyPLAN 6: the mode `energyplan`, and that program's input and output files."""
