"""Numerical values of Feynman integrals by sector decomposition. It knows nothing of IBP."""

from crosscheck.numerics.evaluation import Number, Series, Settings, Value, series, values
from crosscheck.numerics.relations import Finding, judge

__all__ = ["Finding", "Number", "Series", "Settings", "Value", "judge", "series", "values"]
