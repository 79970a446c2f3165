"""The one way into a data file: bytes, to a grid of cells, to a table, to series with their times and units."""
