"""The construction of hep-ph/0307088 for one integral, step by step."""

from crosscheck.explain.formats import FORMATS, Explanation
from crosscheck.explain.narrative import explain_integral

__all__ = ["FORMATS", "Explanation", "explain_integral"]
