"""Differential equations: derive those of a basis, and check someone else's."""

from crosscheck.equations.derivation import derive_equations
from crosscheck.equations.export import write_equations
from crosscheck.equations.model import System
from crosscheck.equations.validation import check_equations

__all__ = ["System", "check_equations", "derive_equations", "write_equations"]
