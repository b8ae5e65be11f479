"""The package installs from a wheel, an sdist and a git URL, and then works away from its source."""

import importlib.metadata
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SAGE = Path(sys.executable).with_name("sage")
FRANEL = "(n^2 + 4*n + 4)*Sn^2 + (-7*n^2 - 21*n - 16)*Sn - 8*n^2 - 16*n - 8"


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A copy of the files that make the package, so that building leaves nothing in the checkout."""
    copy = tmp_path / "source"
    for folder in ("sage_telescope", "tests", "docs", "notebooks", "benchmarks"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "setup.py", "MANIFEST.in", "Makefile", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


def pip():
    """``sage -pip`` where this Sage has it."""
    has_it = SAGE.exists() and subprocess.run([SAGE, "-pip", "--version"], capture_output=True).stdout[:4] == b"pip "
    return [SAGE, "-pip"] if has_it else [sys.executable, "-m", "pip"]


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_install(kind, source, tmp_path):
    if kind == "git":
        if not shutil.which("git"):
            pytest.skip("git is not installed")
        identity = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
        for step in (["init"], ["add", "."], ["commit", "-m", "Test"]):
            run("git", *identity, *step, cwd=source)
        what = f"git+{source.as_uri()}"
    else:
        files = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
        run(sys.executable, "-m", "build", "--no-isolation", f"--{kind}", cwd=source)
        (what,) = (source / "dist").iterdir()
        if kind == "sdist":  # it holds all that the tests read
            with tarfile.open(what) as archive:
                assert files <= {name.partition("/")[2] for name in archive.getnames()}
    target, clean = tmp_path / "installed", {name: x for name, x in os.environ.items() if name != "PYTHONPATH"}
    run(*pip(), "install", "--no-deps", "--no-index", "--no-build-isolation", "--target", target, what, env=clean)
    shutil.rmtree(source)
    options = {"cwd": tmp_path, "env": {**clean, "PYTHONPATH": str(target)}}
    assert run(target / "bin" / "sage-telescope", "binomial(n,k)^3", **options).strip() == FRANEL
    finder = "import importlib.util; print(importlib.util.find_spec('sage_telescope').origin)"
    assert run(sys.executable, "-c", finder, **options).startswith(str(target))
    (distribution,) = importlib.metadata.distributions(path=[str(target)])
    assert not [line for line in distribution.requires if "sage" in line and "extra ==" not in line]
