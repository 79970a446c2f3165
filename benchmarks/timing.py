"""Timing a function, a whole process, or a peer."""

import atexit
import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
RELEASE = "f04863f"
PEERS = os.environ.get("PEER_PYTHON", HERE.parent / ".venv-bench/bin/python")


def best(*works: Callable[[], Any], repeats: int = 5) -> list[float]:
    """The least wall time of each, in seconds. They take turns, after a round that warms up."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(repeats + 1):
        for work, own in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return [min(own[1:]) for own in times]


@dataclass
class Process:
    seconds: float
    cpu: float
    peak_mb: float
    stdout: str
    stderr: str

    def answer(self) -> dict[str, Any]:
        return json.loads(self.stdout.strip().split("\n")[-1])


def process(*command: Any, **environment: str) -> Process:
    """One whole process, with its processor time and its peak resident memory."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        # A small launcher of its own, because a child's peak memory starts at that of its parent.
        launcher = [sys.executable, "-S", HERE / "timing.py", *map(str, command)]
        done = subprocess.run(launcher, stdout=out, stderr=err, env=os.environ | environment, check=False)
        out.seek(0), err.seek(0)
        stdout, (stderr, _, measured) = out.read(), err.read().rstrip().rpartition("\n")
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{stderr}")
    return Process(*json.loads(measured), stdout, stderr)


def best_processes(*commands: list[Any], repeats: int = 5) -> list[Process]:
    """The quickest run of each. They take turns, after a round that warms up."""
    rounds = [[process(*command) for command in commands] for _ in range(repeats + 1)][1:]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def simren_command(*words: Any) -> list[Any]:
    return [sys.executable, "-m", "simren", *words]


@cache
def release(commit: str) -> Path:
    """A folder with its files."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    archive = subprocess.run(["git", "archive", commit], cwd=HERE.parent, stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    compileall.compile_dir(folder / "simren", quiet=1)
    return folder


def release_command(*words: Any, commit: str = RELEASE) -> list[Any]:
    """The command as a release runs it, by default the first. Its first run compiles."""
    return ["env", f"PYTHONPATH={release(commit)}", sys.executable, "-P", "-m", "simren", *words]


def peer(name: str, *arguments: Any) -> Process:
    return process(PEERS, HERE / "peers.py", name, *arguments)


if __name__ == "__main__":
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    print(
        "\n" + json.dumps([time.perf_counter() - started, usage.ru_utime + usage.ru_stime, megabytes]), file=sys.stderr
    )
    sys.exit(os.waitstatus_to_exitcode(status))
