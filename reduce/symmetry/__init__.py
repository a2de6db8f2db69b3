"""Symmetries between sectors, found after the engines and apart from them."""

from reduce.symmetry.sectors import Symmetries

__all__ = ["Symmetries"]
