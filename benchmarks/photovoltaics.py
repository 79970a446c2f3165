"""PV from weather at many stations: simren's blocks beside pvlib's chain of the same models."""

import time

import numpy as np
import pandas as pd
import pvlib

import simren

STATIONS, TIMED = 175, 2
PLANES = [(30, 180), (30, 135), (30, 225), (60, 180)]
TIME = {"year": 2023, "step": "15 min", "zone": "UTC"}
FILES = [f"package:demandlib/vdi/resources_weather/TRY2010_{number:02}_Jahr.dat" for number in range(1, 16)]


def _scenario(stations: int) -> dict:
    """Every station stands at a place of its own, so that nothing but the files is shared."""
    surfaces = [{"capacity": 1, "tilt": tilt, "azimuth": azimuth} for tilt, azimuth in PLANES]
    weather = {
        f"s{n:03}": {"file": FILES[n % 15], "latitude": 50 + n / 100, "longitude": 8 + n / 50} for n in range(stations)
    }
    blocks = {name: {"type": "pv", "station": name, "surfaces": surfaces, "split": "reindl"} for name in weather}
    regions = {f"r{n}": {"blocks": {name: block}} for n, (name, block) in enumerate(blocks.items())}
    return {"simren": 1, "time": TIME, "weather": weather, "regions": regions}


def _pvlib(region) -> float:
    """The annual energy in MWh. pvlib has no Reindl split, so it stands here."""
    times = pd.date_range("2023-01-01 00:07:30", periods=35040, freq="15min", tz="UTC")
    ghi, air, wind = (pd.Series(region.weather[name], times) for name in ("ghi", "temp_air", "wind_speed"))
    sun = pvlib.solarposition.get_solarposition(times, region.latitude, region.longitude)
    extra, up = pvlib.irradiance.get_extra_radiation(times, 1367, "nrel"), np.cos(np.radians(sun["zenith"]))
    k = ghi / (extra * up.clip(lower=0.05))
    shares = [1, (1.02 - 0.254 * k + 0.0123 * up).clip(upper=1), (1.4 - 1.749 * k + 0.177 * up).clip(0.1, 0.97)]
    dhi = ghi * np.select([sun["zenith"] > 87, k <= 0.3, k < 0.78], shares, (0.486 * k - 0.182 * up).clip(0.1, 1))
    dni, energy = ((ghi - dhi) / up.clip(lower=0.05)).clip(upper=extra), 0.0
    for tilt, azimuth in PLANES:
        light = pvlib.irradiance.get_total_irradiance(
            tilt, azimuth, sun["zenith"], sun["azimuth"], dni, ghi, dhi, albedo=0.2
        )["poa_global"]
        cell = pvlib.temperature.fuentes(light, air, wind, 45, wind_height=10, surface_tilt=tilt)
        energy += pvlib.pvsystem.pvwatts_dc(light, cell, 1, -0.004).sum() * 0.86 / 4
    return energy


def compare() -> tuple[float, float, int, float]:
    """simren's time, pvlib's scaled to all stations, the stations timed, and the largest relative gap in energy."""
    simren.load(_scenario(1))
    start = time.perf_counter()
    system = simren.load(_scenario(STATIONS)).system
    middle = time.perf_counter()
    theirs = [_pvlib(region) for region in system.regions[:TIMED]]
    end = time.perf_counter()
    ours = [asset.processes[0].ceiling.sum() / 4 for asset in system.assets[:TIMED]]
    return middle - start, (end - middle) * STATIONS / TIMED, TIMED, float(np.abs(np.divide(ours, theirs) - 1).max())
