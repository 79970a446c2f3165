"""The Result: tables, accounts, the balance audit, HDF5 and exports."""
