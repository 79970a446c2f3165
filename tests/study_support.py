"""Small systems for the tests of the studies."""

from support import demand, scenario


def units(capacity, count=1, rate=0.0, repair="10 h", **keys):
    outage = {"outage": {"rate": rate, "repair_time": repair}} if rate else {}
    return {"type": "power_plant", "capacity": capacity, "count": count} | outage | keys


def three_units(time=240, **blocks):
    """Short whenever a unit is out."""
    return scenario(time, {"a": {"load": demand(250), "units": units(100, 3, 0.05)} | blocks}, strategy="reserve")


def close_to(entry, exact):
    return abs(entry["mean"] - exact) <= 3.5 * entry["se"] and 0 < entry["se"] < 0.05 * exact


def interrupt_at(call, prefix=""):
    """A progress callback that presses Ctrl-C."""
    calls = []

    def progress(task, done, total):
        calls.extend([task] * task.startswith(prefix))
        if len(calls) == call:
            raise KeyboardInterrupt

    return progress
