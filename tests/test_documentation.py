"""Every example runs: those of the docstrings, of the README and the manual, and of the notebooks."""

import importlib.util
import inspect
import os
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from sage.repl.preparse import preparse

import sage_telescope
from sage_telescope.interface.ore_ring import DifferentialOperator, RecurrenceOperator
from sage_telescope.interface.subjects import Subject
from sage_telescope.storage import Stored

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
ENVIRONMENT = {"PYTHONPATH": str(ROOT), "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def blocks(page):
    return re.findall(r"^```\w*\n(.*?)^```", page.read_text(), re.M | re.S)


def run_doctests(path):
    command = [sys.executable, "-m", "sage.doctest", "--force-lib", "--environment=sage_telescope._bootstrap", path]
    done = subprocess.run(command, capture_output=True, text=True, env={**os.environ, **ENVIRONMENT})
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-2000:]
    return sum(map(int, re.findall(r"\[(\d+) tests?", done.stdout)))


def test_docstrings():
    assert run_doctests(ROOT / "sage_telescope") > 100


def test_manual(tmp_path):
    expected = 0
    for page in PAGES:
        if examples := [block for block in blocks(page) if block.startswith("sage: ")]:
            (tmp_path / f"{page.stem.replace('-', '_')}.py").write_text('r"""\n' + "\n".join(examples) + '"""\n')
            expected += sum(block.count("sage: ") for block in examples)
    assert run_doctests(tmp_path) >= expected > 50


def commands():
    for page in PAGES:
        for block in blocks(page):
            yield from re.findall(r"^\$ (.*sage-telescope.*)\n((?:[^$\n].*\n)*)", block, re.M)


@pytest.mark.parametrize(("command", "output"), list(commands()))
def test_command(command, output):
    def timeless(text):
        return re.sub(r'"seconds": [\d.]+', "", text)

    command = command.replace("sage-telescope", f'"{sys.executable}" -m sage_telescope')
    done = subprocess.run(command, shell=True, capture_output=True, text=True, env={**os.environ, **ENVIRONMENT})
    assert timeless(done.stdout) == timeless(output)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = [target for target in re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text()) if "://" not in target]
    assert [target for target in targets if not (page.parent / target).exists()] == []


def public_objects():
    """The exported names, and the members of every class that the top level of the package defines."""
    yield from ((name, getattr(sage_telescope, name)) for name in sage_telescope.__all__)
    pending = [Stored, sage_telescope.DifferenceField, RecurrenceOperator, DifferentialOperator]
    while pending:
        cls = pending.pop()
        subclasses = [c for c in cls.__subclasses__() if c.__name__[0] != "_" and c is not Subject]
        pending += [c for c in subclasses if "_with_category" not in c.__name__]
        if cls is not Stored:
            yield cls.__name__, cls
        for owner in (c for c in cls.__mro__ if c.__module__.startswith("sage_telescope")):
            for name, member in vars(owner).items():
                if name[0] != "_" and (inspect.isroutine(member) or isinstance(member, property | cached_property)):
                    yield f"{cls.__name__}.{name}", member


def test_every_public_name_has_a_doctest_and_is_in_the_reference():
    reference = (ROOT / "docs" / "reference.md").read_text()
    assert [name for name, x in public_objects() if "sage: " not in (x.__doc__ or "")] == []
    assert [name for name in sage_telescope.__all__ if name not in reference] == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook(path, monkeypatch):
    """Sections that need ore_algebra are tagged, and are left out where it is absent."""
    notebook = nbformat.read(path, as_version=4)
    if sage_telescope.interface.sage_operators._ore_algebra() is None:
        notebook.cells = [cell for cell in notebook.cells if "ore_algebra" not in cell.metadata.get("tags", ())]
    if not importlib.util.find_spec("sage.all"):  # the wheels have no working Sage kernel, so imitate one
        notebook.metadata.kernelspec.name = "python3"
        for cell in notebook.cells:
            cell.source = preparse(cell.source.replace("%display latex", "")) if cell.cell_type == "code" else ""
        notebook.cells.insert(0, nbformat.v4.new_code_cell("from sage_telescope._bootstrap import *"))
    monkeypatch.setenv("PATH", ENVIRONMENT["PATH"])
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(ROOT), os.environ.get("PYTHONPATH", "")]))
    NotebookClient(notebook, timeout=300).execute()
    assert any(cell.get("outputs") for cell in notebook.cells)
