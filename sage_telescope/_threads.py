"""
Calls from other threads: they take turns, and are refused where they would reach PARI.

Sage is not made for threads. Its coercions, Singular and the symbolic ring keep global state, so one lock admits one
call at a time. PARI has a stack in the main thread only, and crashes in any other. Sage hands it the work on algebraic
numbers, wherever they turn up, so in another thread a profile function stops the call as soon as one is touched.
"""

from __future__ import annotations

import inspect
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property, wraps
from types import CodeType, FrameType
from typing import Any

from cysignals.signals import SignalError
from sage.rings.number_field.number_field import NumberField_generic
from sage.rings.qqbar import AlgebraicField_common, AlgebraicNumber_base
from sage.structure.sage_object import SageObject
from sage.symbolic.function import BuiltinFunction

from .errors import TelescopeError

_MAIN_THREAD = threading.main_thread().ident


def _family(cls: Any) -> list[type]:
    return [cls, *(member for subclass in cls.__subclasses__() for member in _family(subclass))]


def _methods(base: type, pattern: str) -> set[CodeType]:
    members = (item for cls in _family(base) for item in vars(cls).items())
    return {method.__code__ for name, method in members if inspect.isfunction(method) and re.search(pattern, name)}


# The fields are not barred altogether: coercions ask them, and the symbolic ring compares with its I, in rational work.
_NEAR_PARI = (
    _methods(AlgebraicNumber_base, "")
    | _methods(AlgebraicField_common, "polynomial|zeta")
    | _methods(NumberField_generic, "__init__|pari|univariate|embeddings")
)


class _Turn(threading.local):
    """The lock is common to all threads. The flags are about the present call of one thread."""

    lock = threading.Lock()
    is_mine = is_watched = is_refused = False


_turn = _Turn()


def _after_fork() -> None:
    if not _turn.is_mine:  # a thread that held the lock does not live on in the child
        _Turn.lock = threading.Lock()


os.register_at_fork(after_in_child=_after_fork)


class _NeedsPari(BaseException):
    """No ``Exception``, so that neither Sage nor a fallback of ours can take it for an answer."""

    def __del__(self) -> None:
        # Python drops a profile function that raises. If compiled code has swallowed this exception, it is needed yet.
        if _turn.is_watched:
            sys.setprofile(_watch)


def needs_pari() -> None:
    """Say that compiled code of Sage is about to call PARI, which no profile function would see."""
    if _turn.is_watched:
        _turn.is_refused = True
        raise _NeedsPari


def _watch(frame: FrameType, event: str, _: Any) -> None:
    if event == "call" and frame.f_code in _NEAR_PARI:
        needs_pari()


@contextmanager
def _without_pari() -> Iterator[None]:
    profiler = sys.getprofile()
    _turn.is_watched, _turn.is_refused = True, False
    sys.setprofile(_watch)
    try:
        yield
    except SignalError:  # compiled code went to PARI unannounced, and cysignals caught the fault
        _turn.is_refused = True
    finally:
        _turn.is_watched = False
        sys.setprofile(profiler)
        if _turn.is_refused:
            raise TelescopeError(
                "this call needs algebraic numbers or PARI, which Sage has in the main thread only, and not in the "
                f"thread {threading.current_thread().name}: call it from the main thread, or use processes"
            ) from None


def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return an entry point that is safe to call from any thread."""

    @wraps(function)
    def entry(*arguments: Any, **options: Any) -> Any:
        if _turn.is_mine:
            return function(*arguments, **options)
        with _turn.lock, nullcontext() if threading.get_ident() == _MAIN_THREAD else _without_pari():
            try:
                _turn.is_mine = True
                return function(*arguments, **options)
            finally:
                _turn.is_mine = False

    return entry


@contextmanager
def waiting() -> Iterator[None]:
    """Let other calls go on meanwhile: they may be what keeps an executor from our tasks."""
    if not _turn.is_mine:
        yield
        return
    _turn.lock.release()
    try:
        yield
    finally:
        _turn.lock.acquire()


class _GuardedCache(cached_property):
    """Without the lock that a ``cached_property`` has in Python 3.11, which could deadlock with ours."""

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        return self if instance is None else vars(instance).setdefault(str(self.attrname), self.func(instance))


def guard(package_name: str) -> None:
    """Guard the package's exported functions, and the methods of all its Sage objects, which users may get hold of."""
    package = sys.modules[package_name]
    for name in package.__all__:
        if inspect.isfunction(function := getattr(package, name)):
            entry = guarded(function)
            for module in (package, sys.modules[function.__module__]):  # pickle looks for it in the latter
                setattr(module, name, entry)

    def is_ours(cls: type) -> bool:
        return cls.__module__.startswith(f"{package_name}.")

    with_mixins = {base for cls in filter(is_ours, _family(SageObject)) for base in cls.__mro__}
    for cls in filter(is_ours, with_mixins):
        for name, member in list(vars(cls).items()):
            is_private = name.startswith("_") and not name.endswith("_")
            if isinstance(member, cached_property):
                member.__class__, member.func = _GuardedCache, guarded(member.func)
            elif isinstance(member, property) and member.fget:
                setattr(cls, name, member.getter(guarded(member.fget)))
            elif inspect.isfunction(member) and not is_private:
                setattr(cls, name, guarded(member))

    # A symbolic function has put its ``_eval_`` aside when it was made, which was before we guarded the class.
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(f"{package_name}.")]
    functions = {id(x): x for module in modules for x in vars(module).values() if issubclass(type(x), BuiltinFunction)}
    for function in functions.values():
        if is_ours(type(function)) and hasattr(function, "_eval0_"):
            function._eval0_ = guarded(function._eval0_)
