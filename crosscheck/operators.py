"""The formulae for derivatives and dimension shifts behind each exact method."""

from __future__ import annotations

from reduce.driver.operators import OperatorMaker, baikov_operators


def operators_of(method: str) -> OperatorMaker:
    """What makes the formulae for derivatives and dimension shifts of the method baikov or laporta."""
    if method == "laporta":
        from crosscheck.laporta.derivatives import LaportaOperators

        return LaportaOperators
    return baikov_operators
