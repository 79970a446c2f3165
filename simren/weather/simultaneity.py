"""A check that nearby stations saw the same weather."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from simren.series.axis import DAY, Floats, TimeAxis
from simren.weather.station import Station

_NEAR_KM = 300
_LEAST_CORRELATION = 0.4
_LEAST_DAYS = 60
_WINDOW = 31


def distance_km(a: Station, b: Station) -> float:
    """Along the great circle."""
    lat_a, lat_b, across = np.radians([a.latitude, b.latitude, a.longitude - b.longitude])
    half_chord = np.sin((lat_a - lat_b) / 2) ** 2 + np.cos(lat_a) * np.cos(lat_b) * np.sin(across / 2) ** 2
    return float(2 * 6371 * np.arcsin(np.sqrt(half_chord)))


def _anomalies(station: Station, days: TimeAxis) -> dict[str, Floats]:
    """Daily means less their monthly running mean, scaled so that a dot product is a correlation."""
    found = {}
    for name, signal in station.signals.items():
        daily = signal.held(days)
        anomaly = daily[_WINDOW // 2 : -(_WINDOW // 2)] - np.convolve(daily, np.ones(_WINDOW) / _WINDOW, "valid")
        if anomaly.std() > 1e-9:
            found[name] = (anomaly - anomaly.mean()) / (anomaly.std() * np.sqrt(len(anomaly)))
    return found


def warning_on_simultaneity(stations: Sequence[Station]) -> str | None:
    """Warn of nearby stations none of whose shared variables move together from day to day."""
    if len(stations) < 2 or (count := int(stations[0].time.hours // 24)) < _LEAST_DAYS:
        return None
    days = TimeAxis(stations[0].time.start, DAY, count)
    anomalies = {station: _anomalies(station, days) for station in stations}
    near, apart = 0, []
    for a, b in combinations(stations, 2):
        shared = anomalies[a].keys() & anomalies[b].keys()
        if shared and (distance := distance_km(a, b)) <= _NEAR_KM:
            near += 1
            correlation = max(float(anomalies[a][name] @ anomalies[b][name]) for name in shared)
            if correlation < _LEAST_CORRELATION:
                apart.append((distance, a.name, b.name, correlation))
    if not apart:
        return None
    distance, first, second, correlation = min(apart)
    return (
        f"The weather does not look simultaneous: {len(apart)} of {near} pairs of stations within {_NEAR_KM} km barely "
        f'correlate from day to day (such as "{first}" and "{second}", {distance:.0f} km apart, at {correlation:.2f}). '
        "Calms and dark spells then cancel between regions, so supply looks more secure than it is."
    )
