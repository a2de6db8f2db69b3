"""Certificates: proofs of rules that `checker.py` verifies, with no code in common with the methods."""

from __future__ import annotations

import os
from typing import NamedTuple

from crosscheck.certificate import checker
from crosscheck.runtime.limits import enforce

__all__ = ["Verification", "verify_certificate"]


class Verification(NamedTuple):
    """What the checker says of a certificate."""

    exit_code: int
    """0 if it holds, 1 if it does not, and 2 if it cannot be read."""
    message: str

    @property
    def holds(self) -> bool:
        return self.exit_code == 0


def verify_certificate(path: str | os.PathLike[str]) -> Verification:
    """Put a certificate's file to the checker."""
    result = Verification(*checker.verify(os.fspath(path)))
    if not result.holds:
        enforce()  # the checker takes the interruption by a limit for a fault of the file
    return result
