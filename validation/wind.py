"""Wind against a measured 3.6 MW turbine in Turkey, from the wind at its nacelle and its maker's curve."""

import numpy as np
import pandas as pd
from common import DATA, agreement, output_of

table = pd.read_csv(DATA / "plants/wind-turkey/T1.csv", encoding="latin-1", index_col=0)
table.index = pd.to_datetime(table.index, format="%d %m %Y %H:%M", utc=True)
table = table.iloc[:, :3].set_axis(["measured", "speed", "maker"], axis=1) / [1e3, 1, 1e3]

points, by_speed = np.arange(3, 25.5, 0.5), table.query("maker > 0").sort_values("speed")
curve = {"wind_speed": points, "power": np.interp(points, by_speed["speed"], by_speed["maker"])}
# Gaps are filled only so that the year runs; they are left out of the comparison.
speed = table["speed"].reindex(pd.date_range("2018-01-01", periods=52560, freq="10min", tz="UTC"), fill_value=0)
simulated = output_of(
    {"type": "wind", "turbine": curve, "hub_height": 100},
    {"latitude": 40, "longitude": 29, "wind_height": 100, "wind_speed": speed.to_numpy()},
    {"year": 2018, "step": "10 min", "zone": "UTC"},
)
running = table.query("measured > 0 or speed < 3.5")
print("Against the maker's curve:", agreement(simulated, table["maker"], 3.6))
print("Against all measurements:", agreement(simulated, table["measured"], 3.6))
print("Without standstill in wind:", agreement(simulated, running["measured"], 3.6))
