"""The studies that planners wait for, beside release 0.2. Times are processor seconds of the whole process."""

import json
import math
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

from commitment import FILE
from pairs import WORKLOADS, Row, agree
from studies import Study
from timing import process, release, release_command, simren_command

import simren
from simren.scenario.changes import with_parts

RELEASE = "25eb773"
NATIONAL = WORKLOADS / "national.yaml"

_release = partial(release_command, commit=RELEASE)


def _timed(command: list[Any], **environment: str) -> Study:
    with tempfile.TemporaryDirectory() as folder:
        done = process(*command, "--json", "-o", f"{folder}/result.h5", **environment)
    return Study(done.cpu, json.loads(done.stdout))


def _warm_up(*words: Any) -> None:
    """The first run of each program compiles."""
    for command in simren_command, _release:
        _timed(command(*words))


def _with_kept_plans(*words: Any) -> float:
    """The second of two runs."""
    return [_timed(simren_command(*words), SIMREN_CACHE_MB="1000").cpu for _ in range(2)][1]


def _pair(work: str, goal: float, words: tuple[Any, ...], remark: Any) -> Row:
    ours, theirs = (_timed(command(*words)) for command in (simren_command, _release))
    again = _with_kept_plans(*words)
    text = f"{remark(ours)}. With its plans kept {again:.3g} s, {theirs.cpu / again:.2g} times as fast"
    return Row(work, "Release 0.2", ours.cpu, theirs.cpu, goal, remark=text)


def _lole(study: Study) -> str:
    return "LOLE {:.4g} ± {:.2g} h".format(*study.lole)


def national() -> Iterator[Row]:
    _warm_up("adequacy", NATIONAL, "--precision", "20%")
    plain = _timed(simren_command("adequacy", NATIONAL, "--samples", 1000))

    def beside_plain(study: Study) -> str:
        is_close = abs(study.lole[0] - plain.lole[0]) < 4 * math.hypot(study.lole[1], plain.lole[1])
        return agree(is_close and study.error <= 0.02, f"{_lole(study)}; of 1,000 plain samples {_lole(plain)}")

    def credit(study: Study) -> str:
        return "{elcc_mw:,.0f} ± {se:.0f} MW".format(**study.summary["credits"][0])

    yield _pair("Four countries to 2 %", 5, ("adequacy", NATIONAL, "--precision", "2%"), beside_plain)
    yield _pair("A battery's credit there", 5, ("size", NATIONAL, "--credit", "DE.battery", "--samples", 100), credit)


def national_sizes() -> Iterator[Row]:
    shared = NATIONAL, "--precision", "2%"
    study = _timed(simren_command("adequacy", *shared))
    sized = _timed(simren_command("size", *shared, "--region", "DE", "--block", "DE.ocgt", "--by", "count"))
    hours, (size,) = sized.summary["regions"]["DE"]["lole_h"]["mean"], sized.summary["sizes"]
    remark = agree(hours <= 2.77, f"{size['after']:g} gas turbines give {hours:.3g} h")
    yield Row("Germany's capacity for its standard, to 2 %", "One study", sized.cpu, study.cpu, 3, True, remark)
    derated = _timed(simren_command("size", *shared, "--region", "DE", "--derating"))
    remark = ", ".join("{technology} {factor:.0%} ± {se:.1%}".format(**row) for row in derated.summary["derating"])
    yield Row("Its derating factors, to 2 %", "One study", derated.cpu, study.cpu, 3, True, remark)


def example() -> Iterator[Row]:
    file = release(RELEASE) / "configs" / "germany.yaml"
    _warm_up("adequacy", file, "--samples", 2)
    _warm_up("run", file)
    yield _pair("The German example, a run", 2.5, ("run", file), lambda _: "With prices")
    yield _pair("The same, 40 samples", 2.5, ("adequacy", file, "--samples", 40), _lole)


def _per_sample(scenario: simren.Scenario) -> float:
    def seconds(samples: int) -> float:
        start = time.process_time()
        simren.adequacy(scenario, samples=samples, workers=1)
        return time.process_time() - start

    few = min(seconds(100) for _ in range(2))
    return (seconds(400) - few) / 300


def committed_sample() -> Iterator[Row]:
    """The time of further samples, without the planning."""
    scenario = simren.load(FILE, variant="year")
    free = {(own.region, own.name): {"commitment": None, "before": None} for own in scenario.system.committed}
    seconds = _per_sample(scenario), _per_sample(with_parts(scenario, free))
    yield Row("A sample of RTS-GMLC's year with commitment", "The same without", *seconds, 3, True)


WAITING = [national, national_sizes, example, committed_sample]
