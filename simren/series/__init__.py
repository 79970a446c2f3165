"""The time axis, units, reading tables, aligning and resampling."""
