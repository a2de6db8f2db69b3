"""Single slips in the C++ kernel. One scratch build holds them all, and a number switches one on."""

import ctypes
import re
import subprocess
import sys
import sysconfig
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import NamedTuple

MOST = 4096
SWITCH = f"""
extern "C" __attribute__((visibility("default"))) inline int planted_slip = -1;
extern "C" __attribute__((visibility("default"))) inline char reached_slips[{MOST}] = {{}};
inline bool slip(int number) {{ return reached_slips[number] = 1, planted_slip == number; }}
inline int slip_sign(int number) {{ return slip(number) ? -1 : 1; }}
"""
# What is matched, and what stands for it in the scratch build; # is the slip's number.
CHANGES = [
    (r"(?<=\bif )\(((?:[^();=]|[=!<>]=|\((?:[^()]|\([^()]*\))*\))*)\)", "(slip(#) != bool({1}))", "negated"),
    (r"(?<=[\w)\]] )([-+]) (?=[\w(])", "{1} slip_sign(#) * ", "with the other sign"),
    (r"(?<=[-+=,?:<>] )([012])(?=[;,)\] ])", "({1} + slip(#))", "plus one"),
    (r"(?<=[\w)\]] )< (?=[a-z])", "< slip(#) + ", "as <="),
    (
        r"\bfield\.(add|sub)\(",
        "(field.*(slip(#) != (\"{1}\"[0] == 'a') ? &Field::add : &Field::sub))(",
        "swapped",
    ),
]
_FIXED_LINE = re.compile(r"\s*(#|//|template|using|static_assert)|.*\b(constexpr|throw)\b")


class Slip(NamedTuple):
    number: int
    text: str

    def __str__(self):
        return self.text


def _write_sources(source, folder, spared):
    """Copy the sources with switches in the headers, except on the lines in `spared`."""
    slips = []
    for path in sorted([*source.glob("*.hpp"), *source.glob("*.cpp")]):
        lines = path.read_text("utf-8").splitlines()
        for place, line in enumerate(lines):
            if path.suffix == ".cpp" or _FIXED_LINE.match(line) or (path.name, place + 1) in spared:
                continue
            code = line.partition("//")[0]
            for pattern, replacement, words in CHANGES:

                def switched(found, new=replacement, where=f"{path.name}:{place + 1}", words=words):
                    slips.append(Slip(len(slips), f"{where}: {found[0].strip()[:60]} {words}"))
                    return new.replace("#", str(len(slips) - 1)).format(found[0], *found.groups())

                code = re.sub(pattern, switched, code)
            lines[place] = code
        (folder / path.name).write_text("\n".join(lines) + "\n", "utf-8")
    assert len(slips) <= MOST
    return slips


def build(source, folder):
    """Build the kernel in `folder`, make it the one that this process imports, and return its slips.

    A line on which a switch does not compile goes without. The arithmetic in lanes is the portable one.
    """
    import nanobind

    (folder / "switch.hpp").write_text(SWITCH)
    root = Path(nanobind.include_dir()).parent
    includes = [nanobind.include_dir(), root / "ext/robin_map/include", sysconfig.get_path("include")]
    compiler = ["g++", "-std=c++17", "-w", "-fPIC", "-fvisibility=hidden", "-ffp-contract=off"]
    compiler += ["-DROUTINES=lanes_portable", "-include", "switch.hpp", *(f"-I{path}" for path in includes)]
    units, spared = sorted(path.name for path in source.glob("*.cpp")), set()
    while True:
        slips = _write_sources(source, folder, spared)
        run = subprocess.run([*compiler, "-fsyntax-only", *units], cwd=folder, capture_output=True, text=True)
        if not run.returncode:
            break
        failing = {
            (name, int(n)) for name, n in re.findall(r"^(\w+\.hpp):(\d+):\d+: error", run.stderr, re.M)
        }
        if failing <= spared:
            raise RuntimeError(f"the kernel with switches does not compile:\n{run.stderr[:3000]}")
        spared |= failing
    library = [nanobind.source_dir() + "/nb_combined.cpp", "-fno-strict-aliasing"]
    subprocess.run(
        [*compiler, "-Og", "-shared", *units, *library, "-o", "_kernel.so"], cwd=folder, check=True
    )
    return slips


def load(folder):
    """Make the scratch build this process's kernel. Returns the number that is on, and the flags of use."""
    spec = spec_from_file_location("reduce.exact._kernel", folder / "_kernel.so")
    assert spec.name not in sys.modules, "the kernel is loaded already"
    sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])
    library = ctypes.CDLL(str(folder / "_kernel.so"))
    return ctypes.c_int.in_dll(library, "planted_slip"), (ctypes.c_char * MOST).in_dll(
        library, "reached_slips"
    )
