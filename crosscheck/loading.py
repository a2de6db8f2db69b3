"""Finding a family: in a family file, in a Kira project, or among the bundled ones."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

import reference
from crosscheck.formats.kira import config_folder, read_kira_families
from reduce.family import DIMENSION, Family, InputError, fix_invariants, read_family
from reduce.family.coefficient import Number
from reduce.family.grammar import quote
from reduce.family.targets import read_targets

__all__ = ["fix_settings", "load_families", "load_family", "read_targets"]


def load_families(spec: str | os.PathLike[str], name: str | None = None) -> tuple[Family, ...]:
    """All families of a family file, a Kira project or config folder, or a bundled name.

    The family called `name`, if given, comes first. A file or a Kira project hides a bundled family of the
    same name.
    """
    spec = os.fspath(spec)
    families: tuple[Family, ...]
    if spec and config_folder(spec):
        families = read_kira_families(spec)
    elif not os.path.isfile(spec) and (bundled := reference.family_path(spec)):
        families = (read_family(bundled),)
    elif os.path.isdir(spec):
        families = read_kira_families(spec)
    elif os.path.exists(spec):
        families = (read_family(spec),)
    else:
        from difflib import get_close_matches

        names = reference.family_names()
        close = get_close_matches(spec, names, 1)
        hint = f"did you mean {close[0]}?" if close else f"the bundled ones are {', '.join(names)}"
        raise InputError(f"{quote(spec, 200)} is no file, no Kira project and no bundled family; {hint}")
    if name is not None and all(family.name != name for family in families):
        names = [family.name for family in families]
        raise InputError(f"{spec}: there is no family {quote(name)}; choose from {', '.join(names)}")
    return tuple(sorted(families, key=lambda family: family.name != name))


def load_family(spec: str | os.PathLike[str], name: str | None = None) -> Family:
    """The family called `name`, or else the first, of those that `load_families` finds."""
    return load_families(spec, name)[0]


def fix_settings(families: Sequence[Family], values: Mapping[str, Number], where: str) -> tuple[Family, ...]:
    """Each family with its own invariants among the values fixed. A value of d is left to `Options`."""
    known = sorted({DIMENSION}.union(*(family.invariants for family in families)))
    if unknown := values.keys() - known:
        raise InputError(f"{where}: {quote(min(unknown))} is no invariant; set one of {', '.join(known)}")
    return tuple(
        fix_invariants(family, {name: values[name] for name in family.invariants if name in values})
        for family in families
    )
