"""The names of the methods, and the engine behind each exact one."""

from __future__ import annotations

from functools import partial

from reduce.driver.engines import EngineMaker, baikov_engine
from reduce.family import InputError

EXACT_METHODS = ("baikov", "laporta")
METHODS = (*EXACT_METHODS, "numerics", "gamma")


def engine_of(method: str, margin: int = 1) -> EngineMaker:
    """What makes the engine of an exact method. `margin` widens Laporta's seeds."""
    if method == "laporta":
        from crosscheck.laporta.engine import LaportaEngine

        return partial(LaportaEngine, margin=margin)
    if method != "baikov":
        raise InputError(f"unknown method {method!r}; choose {' or '.join(EXACT_METHODS)}")
    return baikov_engine
