import ast
from collections import Counter

from tests.benchmarks import literals


def test_few_numbers_go_unnamed():
    found = literals.counts()
    assert found.total() < 300, found.most_common(5)


def test_no_two_public_classes_share_a_name():
    paths = [
        *literals.ENGINE.rglob("*.py"),
        *literals.ENGINE.with_name("retouch_gui").rglob("*.py"),
    ]
    nodes = (node for path in paths for node in ast.parse(path.read_text("utf-8")).body)
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert not [name for name, count in names.items() if count > 1 and name[0] != "_"]
