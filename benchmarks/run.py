"""Prints the tables of docs/methods/performance.md. `run.py month growth` runs only those parts."""

import compileall
import os
import platform
import sys

import growth
from commitment import COMMITMENT
from load_flow import GRID
from optimiser import OPTIMA
from pairs import PAIRS
from reading import wide_table
from studies import STUDIES
from waiting import WAITING

import simren

pairs = [*PAIRS, wide_table, *STUDIES, *WAITING, *OPTIMA, *COMMITMENT, *GRID]
known = [*(pair.__name__ for pair in pairs), "growth", "large"]
chosen = sys.argv[1:] or known
if unknown := set(chosen) - set(known):
    sys.exit(f"There is no part {', '.join(unknown)}. Choose from: {', '.join(known)}.")

os.environ["SIMREN_CACHE_MB"] = "0"  # every run makes its own plans
compileall.compile_dir(simren.__path__[0], quiet=1)  # as pip does, though not for an editable installation
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
print("| Work | Beside | simren | Other | Ratio | Goal | Check |\n|---|---|---|---|---|---|---|")
for pair in pairs:
    for row in pair() if pair.__name__ in chosen else ():
        print(row, flush=True)
if "growth" in chosen:
    print("\n| Ten times the | Before | After | Ratio | Of the dispatch alone |\n|---|---|---|---|---|")
    print(*growth.rows(), sep="\n", flush=True)
if "large" in chosen:
    print("\n" + growth.large())
