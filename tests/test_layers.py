"""A folder of the package imports only from the folders before it."""

import ast
from pathlib import Path

import pytest

import sage_telescope

ROOT = Path(sage_telescope.__file__).parent
SHARED = ["errors", "size_limits", "progress"]
LAYERS = ["arithmetic", "difference", "terms", "reduction", "telescoping", "recurrences", "sums"]


def imported(path):
    """The files and folders at the top of the package that a module imports from."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [*package[: len(package) + 1 - node.level], *(node.module.split(".") if node.module else ())]
            yield from base[:1] or (alias.name for alias in node.names)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
            assert not any(name.startswith("sage_telescope") for name in names), f"{path} imports absolutely"


@pytest.mark.parametrize("layer", LAYERS)
def test_layer(layer):
    allowed = {*SHARED, *LAYERS[: LAYERS.index(layer) + 1]}
    paths = list((ROOT / layer).rglob("*.py"))
    assert paths
    assert {(path.name, name) for path in paths for name in imported(path) if name not in allowed} == set()


@pytest.mark.parametrize("name", SHARED)
def test_shared_module_imports_no_layer(name):
    assert set(imported(ROOT / f"{name}.py")) <= set(SHARED)
