"""Stations, weather formats, the position of the sun, and irradiance."""
