"""List the decimal numbers that stand unnamed in the engine's functions.

Whole numbers are left out: nearly all are axes, shapes, and offsets that a file format fixes.
"""

import ast
from collections import Counter
from pathlib import Path

ENGINE = Path(__file__).resolve().parents[2] / "engine"
_PLAIN = {0, 0.5, 1, 2, 3, 4, 100, 255}


def literals(path):
    """A default argument has a name, so only the bodies count."""
    tree = ast.parse(path.read_text("utf-8"))
    bodies = (each.body for each in ast.walk(tree) if isinstance(each, ast.FunctionDef))
    nodes = {node for body in bodies for statement in body for node in ast.walk(statement)}
    constants = (node for node in nodes if isinstance(node, ast.Constant))
    return [each for each in constants if type(each.value) is float and each.value not in _PLAIN]


def counts():
    return +Counter({path: len(literals(path)) for path in sorted(ENGINE.rglob("*.py"))})


if __name__ == "__main__":
    found = counts()
    for path, count in found.most_common():
        print(f"{count:4} {path.relative_to(ENGINE.parent)}")
    print(f"{found.total():4} in all")
