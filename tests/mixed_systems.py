"""Seeded random systems of one to four regions, with loads and weather that run in waves.

`system(seed)` is a fixed sample, on which strategies are measured against the optimum. So its draws and their order
must stay as they are. Further keys belong in `full_systems.py`.
"""

import numpy as np

START = np.datetime64("2023-01-02T00:00")
UNSERVED_PRICE = 3000


class Draws:
    """Random values for a span of `steps`, each `step` hours long."""

    def __init__(self, rng, steps, step):
        self.rng, self.steps, self.step = rng, steps, step
        self.hours = np.arange(steps) * step

    def chance(self, probability):
        return self.rng.random() < probability

    def whole(self, least, most):
        return int(self.rng.integers(least, most + 1))

    def number(self, least, most):
        return round(float(self.rng.uniform(least, most)), 3)

    def percent(self, least, most):
        return f"{self.number(least, most)} %"

    def size(self, least, most):
        return 0.0 if self.chance(0.04) else self.number(least, most)

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def some(self, options, probability):
        return {key: value for key, value in options.items() if self.chance(probability)}

    def wave(self, low, high):
        """A random walk with a daily swing, from `low` to `high`. What lies below zero is cut off."""
        walk = np.cumsum(self.rng.normal(size=self.steps))
        walk += self.rng.uniform(0, 4) * np.sin(self.hours / 24 * 2 * np.pi + self.rng.uniform(0, 6))
        return np.clip(low + (high - low) * (walk - walk.min()) / np.ptp(walk), 0, None).round(3).tolist()

    def daylight(self):
        return np.clip(-np.cos(self.hours / 12 * np.pi), 0, 1).round(3).tolist()

    def period(self, first):
        """From the step `first` to a later one."""
        ends = {"start": first, "end": self.whole(first + 1, self.steps - 1)}
        minutes = {key: np.timedelta64(int(step * self.step * 60), "m") for key, step in ends.items()}
        return {key: str(START + since).replace("T", " ") for key, since in minutes.items()}

    def maintenance(self):
        first = self.whole(0, self.steps - 3)
        return {"maintenance": [self.period(first)]} if self.chance(0.15) else {}


def _load(draw, peak, **keys):
    block = {"type": "demand", "power": draw.wave(0.3 * peak, peak), **keys}
    if draw.chance(0.2):
        block["shed"] = {"limit": draw.percent(2, 30), "price": draw.number(200, 900)}
    if draw.chance(0.2):
        block["shift"] = {"limit": draw.percent(2, 40), "window": draw.step * draw.whole(1, 8)}
    return block


def _plant(draw, kind, least, most, **keys):
    block = {"type": kind, "capacity": draw.size(least, most), "variable_cost": draw.number(1, 9)}
    return block | keys | draw.maintenance()


def _store(draw, kind, **keys):
    block = {"type": kind, "energy": draw.size(10, 800), "power": draw.size(5, 60)} | keys | draw.maintenance()
    if draw.chance(0.3):
        block["standing_loss"] = draw.number(0.001, 0.02)
    if draw.chance(0.15):
        if draw.chance(0.5):
            block["minimum"] = draw.percent(0, 30)
        else:
            block["minimum"] = (np.array(draw.wave(-0.2, 0.4)) * block["energy"]).tolist()
    if draw.chance(0.12):
        block["initial"] = draw.percent(40, 100)
    return block


def _electricity(draw):
    blocks = {"load": _load(draw, draw.number(40, 120))}
    blocks["gas"] = _plant(draw, "power_plant", 20, 110, fuel="gas", efficiency=draw.number(0.3, 0.6))
    if draw.chance(0.2):
        blocks["gas"]["must_run"] = draw.percent(5, 40)
    if draw.chance(0.8):
        blocks["wind"] = {"type": "wind", "capacity": draw.size(20, 250), "availability": draw.wave(-0.2, 1)}
    if draw.chance(0.4):
        blocks["pv"] = {"type": "pv", "capacity": draw.size(20, 200), "availability": draw.daylight()}
    if draw.chance(0.4):
        blocks["peak"] = _plant(draw, "peak_plant", 5, 50, variable_cost=draw.number(120, 190))
    if draw.chance(0.6):
        blocks["battery"] = _store(draw, "battery", efficiency=1.0 if draw.chance(0.15) else draw.number(0.7, 0.99))
    if draw.chance(0.15):
        blocks["pumped"] = _store(draw, "pumped_storage", charge_power=draw.size(5, 40), inflow=draw.wave(0, 4))
    if draw.chance(0.25):
        inflow = draw.wave(0, draw.number(3, 40))
        pumps = {"pump_power": draw.number(2, 20)} if draw.chance(0.4) else {}
        blocks["lake"] = _store(draw, "reservoir", inflow=inflow, **pumps)
    if draw.chance(0.2):
        use = {"driving": draw.wave(-5, 10), "charge_power": draw.number(10, 40), "availability": draw.wave(0.2, 1)}
        blocks["cars"] = _store(draw, "electric_vehicles", **use)
    if draw.chance(0.2):
        blocks["market"] = {"type": "market", "capacity": draw.size(5, 40), "price": draw.wave(0, draw.number(60, 250))}
    return blocks


def _heat(draw):
    blocks = {"heat": _load(draw, draw.number(20, 80), carrier="heat"), "tower": {"type": "heat_rejection"}}
    if draw.chance(0.7):
        blocks["boiler"] = _plant(draw, "boiler", 10, 80, fuel="gas", efficiency=0.9)
    if draw.chance(0.6):
        blocks["chp"] = _plant(draw, "chp", 5, 50, fuel="gas", control=str(draw.rng.choice(["heat", "electricity"])))
    if draw.chance(0.5):
        blocks["pump"] = _plant(draw, "heat_pump", 3, 20, cop=draw.wave(2, 4))
    if draw.chance(0.3):
        blocks["rod"] = _plant(draw, "electric_boiler", 3, 30)
    if draw.chance(0.5):
        blocks["tank"] = _store(draw, "heat_storage")
    return blocks


def _hydrogen(draw, has_heat):
    blocks = {"lyser": _plant(draw, "electrolyser", 10, 60)}
    blocks["cavern"] = _store(draw, "hydrogen_storage", energy=draw.size(100, 4000))
    if draw.chance(0.6):
        blocks["h2"] = _load(draw, draw.number(3, 20), carrier="hydrogen")
    if draw.chance(0.5):
        blocks["turbine"] = _plant(draw, "peak_plant", 5, 40, fuel="hydrogen", efficiency=0.5)
    if draw.chance(0.3):
        outputs = {"electricity": 1} | ({"heat": 0.6} if has_heat else {})
        blocks["cell"] = _plant(draw, "converter", 5, 30, inputs={"hydrogen": 2}, outputs=outputs)
    return blocks


def _link(draw, between, name, carrier):
    link = {"between": between, "name": name, "carrier": carrier, "capacity": draw.size(5, 80)}
    link["loss"] = 0 if draw.chance(0.3) else draw.number(0.005, 0.15)
    if draw.chance(0.3):
        link["reverse_capacity"] = 0.0 if draw.chance(0.6) else draw.number(1, 50)
    return link | draw.maintenance()


def system(seed, steps=None, step=None):
    """A scenario without a strategy. It has 24 to 400 steps of at most three hours, unless these are given."""
    rng = np.random.default_rng(seed)
    drawn = int(rng.choice([24, 24, 48, 48, 96, 168, 400])), float(rng.choice([1, 1, 0.25, 3]))
    draw = Draws(rng, steps or drawn[0], step or drawn[1])
    regions, links = {}, []
    for name in [f"r{number}" for number in range(draw.whole(1, 4))]:
        blocks = _electricity(draw)
        blocks |= _heat(draw) if draw.chance(0.35) else {}
        blocks |= _hydrogen(draw, "heat" in blocks) if draw.chance(0.25) else {}
        for other, region in regions.items():
            for carrier, user in (("electricity", "load"), ("hydrogen", "lyser"), ("heat", "heat")):
                if user in blocks and user in region["blocks"] and draw.chance(0.7):
                    links.append(_link(draw, [other, name], f"l{len(links)}", carrier))
        regions[name] = {"blocks": blocks}
    return {
        "simren": 1,
        "time": {"start": "2023-01-02", "steps": draw.steps, "step": draw.step, "zone": "UTC"},
        "unserved_price": UNSERVED_PRICE,
        "fuels": {"gas": {"price": draw.number(20, 50), "co2": 0.2}},
        "regions": regions,
        "links": links,
    }


def blocks_of(spec):
    return [block for region in spec["regions"].values() for block in region["blocks"].values()]


def parts_of(spec):
    return blocks_of(spec) + spec["links"]
