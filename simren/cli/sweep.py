"""simren sweep"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from simren.cli import options, study
from simren.cli.report import Report, announce
from simren.cli.target import check_target
from simren.cli.terminal import BAD_INPUT, Terminal
from simren.errors import InputError, Place, shown
from simren.files import check_writable


def _by_path(texts: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        path, equals, values = text.partition("=")
        if not equals or path.strip() in found:
            message = "this path is given twice." if equals else 'write it as PATH=1,2,5 or "PATH=0..6 by 2 GW".'
            raise InputError(message, Place(argument=f"--vary {text}"))
        found[path.strip()] = values
    return found


def _check_table(csv: Path, others: list[Path | None]) -> None:
    check_writable(csv)
    if any(other and other.resolve() == csv.resolve() for other in others):
        raise InputError(f"{shown(csv)} is an input or the result of this sweep. Choose another name for the table.")


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="A scenario or an EnergyPLAN file.", readable=False)],
    vary: Annotated[
        list[str] | None,
        Option("--vary", metavar="PATH=VALUES", help='Values, as in 1,2,5 or "0..6 by 2 GW". Repeat it for a grid.'),
    ] = None,
    points: Annotated[
        Path | None, Option("--points", metavar="POINTS.csv", help="A row for each point, under a header of paths.")
    ] = None,
    figure: Annotated[
        list[str] | None,
        Option("--figure", metavar="PATH", help="A column, by its path or a pattern in --json of a run. Repeatable."),
    ] = None,
    csv: Annotated[Path | None, Option("--csv", metavar="TABLE.csv", help="Also write the table as CSV.")] = None,
    mode: Annotated[str | None, Option("--mode", metavar="MODE", help="Override the scenario's mode.")] = None,
    samples: Annotated[
        int | None, Option("--samples", min=2, metavar="N", help="Make each point an adequacy study of N samples.")
    ] = None,
    precision: study.Precision = None,
    settings: options.Settings = None,
    variant: options.Variants = None,
    output: options.Output = None,
    report: Report = False,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: study.Scheduler = None,
    resume: study.Resume = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
    debug: options.Debug = False,
) -> None:
    """Run a grid or a table of parameter values, into one table."""
    with Terminal(quiet=quiet, debug=debug) as terminal:
        check_target(output)
        from simren.cli.study_summary import print_sweep
        from simren.modes import check_mode
        from simren.results.export import write_csv
        from simren.scenario.scenario import load
        from simren.studies.sweep import sweep

        terminal.announce_compiling()
        changes = [*(settings or []), *([f"mode={check_mode(mode)}"] if mode is not None else [])]
        scenario = load(file, variant=variant or (), settings=changes, progress=terminal.progress)
        check_target(output, scenario.journal.inputs)
        if csv:
            _check_table(csv, [*scenario.journal.inputs, points, output])
        with study.checkpointed(terminal, "sweep", file, output, resume) as checkpoint:
            result = sweep(
                scenario,
                _by_path(vary or []),
                points=points,
                figures=figure or (),
                samples=samples,
                precision=precision,
                seed=seed,
                workers=workers,
                scheduler=scheduler,
                checkpoint=checkpoint,
                resume=resume,
                progress=terminal.progress,
            )
            if csv:
                units = {path.replace("/", "|"): unit for path, unit in result.summary["units"].items()}
                headers = {column: f"{column} [{unit}]" for column, unit in units.items()}
                write_csv(result.table("points").reset_index().rename(columns=headers), csv)
            files = study.stored(terminal, result, output, report)
        if json:
            terminal.print_json(result.summary | files | ({"csv": str(csv)} if csv else {}))
        elif not quiet:
            print_sweep(result.summary, chosen=bool(figure))
        announce(files, terminal)
        if csv:
            terminal.say(f"Table: {shown(csv)}")
        if any(point["status"] == "invalid" for point in result.summary["points"]):
            raise typer.Exit(BAD_INPUT)
