"""Symmetries between sectors, found from U + F and apart from the engines."""

from reduce.symmetry.sectors import Symmetries

__all__ = ["Symmetries"]
