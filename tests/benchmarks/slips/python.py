"""Single slips in the Python sources: one operator or constant of one function, changed in this process."""

import ast
import gc
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

PAIRS = [
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.USub, ast.UAdd),
    (ast.BitAnd, ast.BitOr),
    (ast.LShift, ast.RShift),
    (ast.And, ast.Or),
    (ast.Eq, ast.NotEq),
    (ast.Lt, ast.LtE),
    (ast.Gt, ast.GtE),
    (ast.In, ast.NotIn),
    (ast.Is, ast.IsNot),
]
OPERATORS = dict(PAIRS) | {new: old for old, new in PAIRS} | {ast.FloorDiv: ast.Mult, ast.Pow: ast.Mult}
WORDS = {"min": "max", "max": "min", "any": "all", "all": "any", "ONE": "-ONE", "ZERO": "ONE"}
SIGNS = {"-": "+", "+": "-", "*": "/", "/": "*", " + ": " - "}


class Slip(NamedTuple):
    path: str
    line: int
    node: int
    """Its position in `ast.walk` of the file."""
    variant: int

    def __str__(self):
        node = list(ast.walk(_parsed(self.path)))[self.node]
        change = f"{ast.unparse(node)[:70]}  =>  {ast.unparse(_variants(node)[self.variant])[:70]}"
        return f"{self.path}:{self.line}: {change}"


def _parsed(path):
    return ast.parse(Path(path).read_text("utf-8"))


def _variants(node):
    """What a slip of the hand could make of the node."""
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not | ast.USub):
        return [node.operand]
    if type(getattr(node, "op", None)) in OPERATORS:
        return [type(node)(**{**vars(node), "op": OPERATORS[type(node.op)]()})]
    if isinstance(node, ast.Compare) and type(node.ops[0]) in OPERATORS:
        return [ast.Compare(node.left, [OPERATORS[type(node.ops[0])](), *node.ops[1:]], node.comparators)]
    if isinstance(node, ast.Name) and node.id in WORDS:
        return [ast.parse(WORDS[node.id], mode="eval").body] * (
            node.id != "ZERO" or isinstance(node.ctx, ast.Load)
        )
    if not isinstance(node, ast.Constant):
        return []
    if type(node.value) is int:
        return [ast.Constant(node.value + step) for step in (1, -1)]
    if type(node.value) is bool:
        return [ast.Constant(not node.value)]
    return [ast.Constant(SIGNS[node.value])] if node.value in SIGNS else []


def slips_in(path):
    """Every slip in the bodies of the file's functions."""
    nodes = list(ast.walk(_parsed(path)))
    bodies = [statement for node in nodes if isinstance(node, ast.FunctionDef) for statement in node.body]
    inside = {id(node) for statement in bodies for node in ast.walk(statement)}
    annotations = [node.annotation for node in nodes if isinstance(node, ast.AnnAssign)]
    inside -= {id(node) for annotation in annotations for node in ast.walk(annotation)}
    return [
        Slip(str(path), node.lineno, position, variant)
        for position, node in enumerate(nodes)
        if id(node) in inside
        for variant in range(len(_variants(node)))
    ]


def live_functions():
    """The functions of this process, by file."""
    found = {}
    for function in gc.get_objects():
        if type(function) is FunctionType:
            found.setdefault(function.__code__.co_filename, []).append(function)
    return found


def plant(slip, functions):
    """Give the live functions of the slip's file the code that it has with the slip."""
    tree = _parsed(slip.path)
    target = list(ast.walk(tree))[slip.node]

    class Planter(ast.NodeTransformer):
        def visit(self, node):
            if node is not target:
                return self.generic_visit(node)
            return ast.copy_location(_variants(node)[slip.variant], node)

    codes = {}
    pending = [
        compile(ast.fix_missing_locations(Planter().visit(tree)), slip.path, "exec", dont_inherit=True)
    ]
    while pending:
        code = pending.pop()
        codes[code.co_qualname, code.co_firstlineno] = code
        pending += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    for function in functions[slip.path]:
        old = function.__code__
        function.__code__ = codes.get((old.co_qualname, old.co_firstlineno), old)
