"""Run the user's own Forcer on the massless propagator workloads.

All targets of a workload form one FORM expression, each with a tag. Forcer then treats them together, which
is much faster than an expression for each.
"""

import re
import shutil
from pathlib import Path

from reduce.family import Coefficient

from .process import RunError, measure, run_once

# The vertices, in which p_a is the momentum of propagator a, and then the family's numerators.
GRAPHS = {
    "kite": ("vx(Q,-p1,p3)*vx(p1,-p2,-p5)*vx(-p3,p4,p5)*vx(p2,-p4,-Q)", ()),
    "nonplanar_3loop": (
        "vx(Q,-p1,p6)*vx(p1,-p2,-p7)*vx(p2,-p3,-p8)*vx(p3,-p4,-Q)*vx(p4,-p5,p7)*vx(p5,-p6,p8)",
        ("(p2.p2-2*p2.Q+Q.Q)",),
    ),
}


def find_form():
    """FORM on the PATH, or else the one that pySecDec ships."""
    import pySecDecContrib

    return shutil.which("form") or Path(pySecDecContrib.__file__).parent / "bin" / "form"


def run_forcer(form, forcer, workload, folder, limit):
    """The cost of reducing the targets."""
    terms = [f"tag({i})*{_integral(workload.family_name, n)}" for i, n in enumerate(workload.targets)]
    cost = measure(*_job(form, forcer, terms, folder, limit))
    if len(set(re.findall(r"tag\(\d+\)", re.sub(r"[\s\\]", "", cost.output)))) != len(terms):
        raise RunError("Forcer's output lacks a target")
    return cost


def forcer_confirms(form, forcer, workload, reductions, folder, limit):
    """Whether Forcer reduces each target − Σ coefficient × master to zero."""
    at = {"d": Coefficient.parse("4-2*ep"), "qq": 1}
    terms = []
    for i, (target, result) in enumerate(reductions.items()):
        terms.append(f"tag({i})*{_integral(target.family, target.indices)}")
        for master, coefficient in result.items():
            c = -coefficient.substitute(at)
            terms.append(
                f"tag({i})*rat({c.numerator},{c.denominator})*{_integral(master.family, master.indices)}"
            )
    return re.sub(r"\s", "", run_once(*_job(form, forcer, terms, folder, limit)).output).endswith("F=0;")


def _integral(family_name, indices):
    vertices, numerators = GRAPHS[family_name]
    lines = [f"p{a}.p{a}" for a in range(1, len(indices) - len(numerators) + 1)]
    return vertices + "".join(
        f"*{D}^({-n})" for D, n in zip([*lines, *numerators], indices, strict=True) if n
    )


def _job(form, forcer, terms, folder, limit):
    program = ["#-", "#include- forcer.h", "Off statistics;", "CFunction tag;", "Local F ="]
    program += [f"  + {term}" for term in terms]
    program += [";", "#call Forcer()", "Print +s;", ".end"]
    (folder / "run.frm").write_text("\n".join(program) + "\n")
    return [form, "-q", "run.frm"], folder, limit, {"FORMPATH": f"{forcer}:{forcer / 'forcer'}"}
