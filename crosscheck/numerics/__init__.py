"""Numerical values of Feynman integrals by sector decomposition. It knows nothing of IBP."""

from crosscheck.numerics.evaluation import Number, Series, Settings, Value, series, values
from crosscheck.numerics.relations import judge
from crosscheck.numerics.trial import Finding

__all__ = ["Finding", "Number", "Series", "Settings", "Value", "judge", "series", "values"]
