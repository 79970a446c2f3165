"""`python -m simren` is the command `simren`."""

from simren.cli import main

main()
