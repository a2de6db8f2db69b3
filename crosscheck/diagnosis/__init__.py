"""The simplest explanation of a mismatch, verified."""

from crosscheck.diagnosis.rules import Diagnosis, Explanation, diagnose_rules

__all__ = ["Diagnosis", "Explanation", "diagnose_rules"]
