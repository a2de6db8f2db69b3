"""Coefficient functions in Gamma functions: the construction of hep-ph/0307088, with no linear system."""

from reduce.baikov.gamma.construction import Construction

__all__ = ["Construction"]
