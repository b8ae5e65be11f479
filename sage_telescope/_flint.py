"""
Import python-flint so that it runs on the FLINT that it was built for.

Sage puts its own FLINT into the global scope of the dynamic linker. On Linux a library that is loaded later binds to
that one first, even if it brings its own, as python-flint's wheel does. The layout of FLINT's structures differs
between releases, so the mix crashes. Nothing is done where there is one FLINT (conda-forge), where Sage comes later,
or where libraries bind by file (macOS).
"""

import ctypes
import importlib
import os
import pkgutil
import shutil
import sys
import tempfile
from pathlib import Path
from types import ModuleType

_set_aside: dict[str, ModuleType] = {}


def load() -> None:
    """Make ``import flint`` give a sound module, at least until :func:`give_back` is called, or raise ImportError."""
    _import_all()
    if _foreign_version() and hasattr(os, "RTLD_DEEPBIND"):  # it was imported after Sage and before us, as SymPy does
        _import_copy()
    if version := _foreign_version():
        give_back()
        raise ImportError(
            f"python-flint is bound to Sage's FLINT {version} instead of its own, and would crash: "
            "restart Python, and import flint before Sage"
        )


def give_back() -> None:
    """Return the name ``flint`` to the module that had it before :func:`load`, whose objects others still use."""
    if _set_aside:
        _take_modules()
        sys.modules.update(_set_aside)
        _set_aside.clear()


def _import_all() -> None:
    """Import also the modules that python-flint leaves for later, since a library is bound when it is loaded."""
    flags = sys.getdlopenflags()
    if _global_flint() is not None:
        sys.setdlopenflags(flags | getattr(os, "RTLD_DEEPBIND", 0))  # look into a library's own dependencies first
    try:
        for module in pkgutil.iter_modules(importlib.import_module("flint.types").__path__, "flint.types."):
            importlib.import_module(module.name)
    finally:
        sys.setdlopenflags(flags)


def _global_flint() -> ctypes.CDLL | None:
    scope = ctypes.CDLL(None)
    return scope if hasattr(scope, "flint_reset_num_workers") else None


def _foreign_version() -> str | None:
    """Return the version of the FLINT that python-flint calls, if it was built for another release."""
    flint, library = sys.modules["flint"], _global_flint()
    if library is None:
        return None
    version = ctypes.string_at(ctypes.addressof(ctypes.c_char.in_dll(library, "flint_version"))).decode()
    if version.split(".")[:2] == flint.__FLINT_VERSION__.split(".")[:2]:
        return None
    # Change a counter of the global library: python-flint sees that if and only if it calls this library.
    workers, seen = library.flint_get_num_threads() - 1, flint.ctx.threads
    library.flint_reset_num_workers(workers + 1)
    is_bound = flint.ctx.threads != seen
    library.flint_reset_num_workers(workers)
    return version if is_bound else None


def _take_modules() -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == "flint"}


def _import_copy() -> None:
    """Load the wheel a second time, if that is possible, because a loaded library cannot be bound anew."""
    site = Path(sys.modules["flint"].__path__[0]).parent
    _set_aside.update(_take_modules())
    try:
        with tempfile.TemporaryDirectory() as folder:
            _copy_wheel(site, Path(folder))
            sys.path.insert(0, folder)
            try:
                _import_all()
            finally:
                sys.path.remove(folder)
    except (OSError, ImportError):
        give_back()


def _copy_wheel(site: Path, target: Path) -> None:
    """The linker knows a library by its name, so the bundled ones get new names, as long as the old ones."""
    libraries = "python_flint.libs"
    for folder in ("flint", libraries):
        shutil.copytree(site / folder, target / folder, ignore=shutil.ignore_patterns("test"))
    names = {path.name: "own" + path.name.removeprefix("lib") for path in (site / libraries).glob("lib*")}
    for path in list(target.rglob("*.so*")):
        content = path.read_bytes()
        for old, new in names.items():
            content = content.replace(old.encode(), new.encode())
        path.with_name(names.get(path.name, path.name)).write_bytes(content)
