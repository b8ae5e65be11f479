"""A folder of the package imports only from the folders before it, and no modules import each other."""

import ast
import graphlib
from pathlib import Path

import pytest

import sage_telescope

ROOT = Path(sage_telescope.__file__).parent
SHARED = ["seed", "errors", "size_limits", "progress", "_flint", "_bootstrap", "_threads", "_compatibility"]
LAYERS = [
    *SHARED,
    *("arithmetic", "modular", "difference", "ore", "recurrences", "syntax", "constants", "terms", "reduction"),
    *(
        "telescoping",
        "sequences",
        "formulas",
        "systems",
        "sums",
        "series",
        "writing",
        "storage",
        "symbolic_sums",
        "interface",
    ),
    *("ring_level", "__version__", "cli"),
]
ENTRIES = {"__init__", "__main__"}
MODULES = {path.relative_to(ROOT).with_suffix("").parts: path for path in ROOT.rglob("*.py")}


def statements(node):
    """All statements that run: not those under ``if TYPE_CHECKING``."""
    for child in ast.iter_child_nodes(node):
        if not (isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"):
            yield child
            yield from statements(child)


def imported(module):
    """The modules of the package that a module imports from."""
    package = module[:-1]
    for node in statements(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*package[: len(package) + 1 - node.level], *(node.module.split(".") if node.module else ()))
            yield from [base] if base in MODULES else ((*base, alias.name) for alias in node.names)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
            assert not any(name.startswith("sage_telescope") for name in names), f"{module} imports absolutely"


IMPORTS = {module: set(imported(module)) for module in MODULES}


def used_by(layer):
    return {target[0] for module, targets in IMPORTS.items() if module[0] == layer for target in targets}


def test_every_module_has_a_layer():
    assert {module[0] for module in MODULES} == {*LAYERS, *ENTRIES} - {"__version__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_layer(layer):
    assert used_by(layer) <= set(LAYERS[: LAYERS.index(layer) + 1])


@pytest.mark.parametrize("layer", ["modular", "ore", "recurrences"])
def test_the_operator_algebra_knows_no_terms(layer):
    assert used_by(layer).isdisjoint({"syntax", "terms", "reduction"})


def test_no_cycles():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) >= MODULES.keys()
