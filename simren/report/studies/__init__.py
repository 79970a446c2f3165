"""The pages of the studies: adequacy, size, sweep and compare."""
