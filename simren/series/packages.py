"""Using one module of a package that is slow to import."""

import importlib.util
from functools import cache
from typing import Any

from simren.series.fields import named_file


@cache
def module_alone(package: str, name: str) -> Any:
    """A module that imports nothing from its own package, without running that package's `__init__`."""
    spec = importlib.util.spec_from_file_location(f"{package}_{name}", named_file(f"package:{package}/{name}.py").path)
    assert spec is not None
    assert spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
