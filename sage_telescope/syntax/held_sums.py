"""
An unevaluated sum in the symbolic ring, which binds its index.

Sage knows no bound variables, and rewrites whatever it can see. So it never sees the summand: the first argument of
:class:`HeldSum` is an integer that spells the tree of the sum, and the others are the values of its free symbols.
An integer passes through substitution, Maxima and pickles as it is, and needs no table to be understood.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..errors import TelescopeError
from .from_sage import read, variable_name
from .nodes import Add, Mul, Node, Sum, Symbol, as_node, fresh_name, linear_form
from .plain_trees import plain_tree, restored_tree
from .sage_functions import visible_integer

_FORMAT = 1


class _Opened(NamedTuple):
    """
    A sum, differentiated by the symbols ``by`` in turn, with ``values`` put in for some symbols after that.

    Only what cannot go into the tree waits in ``values``: floats, foreign functions, and the points of derivatives.
    """

    tree: Sum
    by: tuple[str, ...]
    values: dict[str, Any]

    def finished(self, x: Any) -> Any:
        """Do to an expression for the sum, or for its term, what is left to do."""
        for name in self.by:
            x = x.derivative(SR.symbol(name))
        return x.subs({SR.symbol(name): value for name, value in self.values.items()})


def _slot(position: int) -> str:
    """Return the symbol that stands for an argument in the code. No user can give a symbol this name."""
    return f"#{position}"


def _code(tree: Node, by: Iterable[str]) -> Any:
    text = json.dumps([_FORMAT, plain_tree(tree), sorted(by)], separators=(",", ":"))
    return ZZ(int.from_bytes(text.encode(), "big"))


@lru_cache(maxsize=256)
def _decoded(code: int) -> tuple[Node, list[str]]:
    version, *fields = json.loads(code.to_bytes((code.bit_length() + 7) // 8, "big"))
    if version > _FORMAT:
        raise TelescopeError(f"the sum has format {version}, and this release reads up to {_FORMAT}: upgrade it")
    return restored_tree(fields[0]), fields[1]


def _sorted(node: Node) -> Node:
    """Order terms and factors, so that the code does not depend on the order in which they were written."""
    node = node.map(_sorted)
    return type(node)(tuple(sorted(node.children(), key=str))) if isinstance(node, Add | Mul) else node


def _substituted(tree: Node, values: dict[str, Node]) -> Sum:
    result = tree.substitute(values)
    assert isinstance(result, Sum)
    return result


def _exact_tree(value: Any) -> Node | None:
    try:
        return read(value)
    except TelescopeError:
        return None


def _opened(arguments: Sequence[Any]) -> _Opened:
    code, *given = map(SR, arguments)
    if not (code.is_numeric() and code.pyobject() in ZZ and code.is_exact()):
        raise TelescopeError("an unevaluated sum cannot be turned into floats: put integers into its bounds first")
    tree, by = _decoded(int(code.pyobject()))
    assert isinstance(tree, Sum)
    in_bounds = tree.lo.names() | tree.hi.names()
    taken = {repr(x) for value in given for x in value.variables()} | {tree.index}
    trees: dict[str, Node] = {}
    waiting: dict[str, Any] = {}
    for position, value in enumerate(given):
        slot = _slot(position)
        if slot in in_bounds and (integer := visible_integer(value)) is not None:
            trees[slot] = as_node(integer)
        elif slot not in by and (exact := _exact_tree(value)) is not None:
            trees[slot] = exact
        else:
            name = fresh_name(f"argument{len(waiting)}", taken)
            trees[slot], waiting[name] = Symbol(name), value
    return _Opened(_substituted(tree, trees), tuple(str(trees[slot]) for slot in by), waiting)


def _closed(opened: _Opened) -> list[Any]:
    """Return the arguments of :class:`HeldSum`. Closing what has just been opened changes nothing a second time."""
    names = [*sorted(opened.tree.names() - opened.values.keys()), *opened.values]
    slots = {name: _slot(position) for position, name in enumerate(names)}
    tree = _sorted(opened.tree.substitute({name: Symbol(slot) for name, slot in slots.items()}))
    values = [opened.values[name] if name in opened.values else SR.symbol(name) for name in names]
    return [SR(_code(tree, map(slots.__getitem__, opened.by))), *values]


class HeldSum(BuiltinFunction):
    """
    A sum that is held until its bounds are integers.

    ``write`` turns a tree into an expression. ``add_up`` is installed by the layer that can sum: it returns the
    value of a sum whose bounds hold no symbol, or ``None`` if there is none to be had.
    So is ``approximate``, which gives a float of so many bits for a tree and the values of its symbols.
    """

    add_up: Callable[[Sum], Node | None]
    approximate: Callable[[Node, dict[str, Any], int], Any]

    def __init__(self, write: Callable[..., Any]) -> None:
        self._write = write
        super().__init__("definite_sum_", nargs=0, evalf_params_first=False)

    def of(self, tree: Sum) -> Any:
        """Return a sum as an expression."""
        return self._expression(_Opened(tree, (), {}))

    def _expression(self, opened: _Opened) -> Any:
        tree = opened.tree
        if not tree.lo.names() | tree.hi.names() and (value := self.add_up(tree)) is not None:
            return opened.finished(self._write(value))
        return self(*_closed(opened), hold=True)

    def _eval_(self, *arguments: Any) -> Any:
        return self._expression(_opened(arguments))

    def _evalf_(self, *arguments: Any, parent: Any = None, algorithm: Any = None) -> Any:
        tree, by, values = _opened(arguments)
        if tree.names() - values.keys() or any(value.variables() for value in values.values()):
            raise TypeError("cannot evaluate symbolic expression numerically")
        if by:
            tree = Sum(read(_Opened(tree, by, {}).finished(self._write(tree.term))), tree.index, tree.lo, tree.hi)
        value = self.approximate(tree, values, getattr(parent, "precision", lambda: 53)())
        return parent(value) if parent in (float, complex) else value

    def _tderivative_(self, code: Any, *given: Any, diff_param: Any) -> Any:
        """The chain rule. The derivatives wait until the terms are added: `k x^{k-1}` has a pole that they lack."""
        tree, by = _decoded(int(SR(code).pyobject()))
        assert isinstance(tree, Sum)
        total = SR(0)
        for position, value in enumerate(given):
            if (inner := SR(value).derivative(diff_param)).is_trivial_zero():
                continue
            if _slot(position) in tree.lo.names() | tree.hi.names():
                raise TelescopeError(f"a sum has no derivative in {diff_param}, which is in one of its bounds")
            total += inner * self(SR(_code(tree, [*by, _slot(position)])), *given)
        return total

    def _tree_(self, operands: Sequence[Any], read: Callable[[Any], Node]) -> Node:
        tree, by, values = _opened(operands)
        if by:
            term = _Opened(tree, by, {}).finished(self._write(tree.term))
            tree = Sum(read(term), tree.index, tree.lo, tree.hi)
        return tree.substitute({name: read(value) for name, value in values.items()})

    def _sympy_(self, *arguments: Any) -> Any:
        import sympy

        tree = self._tree_(arguments, read)
        assert isinstance(tree, Sum)
        term, index, lo, hi = (self._write(x)._sympy_() for x in (tree.term, Symbol(tree.index), tree.lo, tree.hi))
        # A range that is shorter than empty is 0 here, and counts negatively there.
        is_plain = all(c > 0 for c in linear_form(tree.hi - tree.lo + 1).values())
        return sympy.Sum(term, (index, lo, hi if is_plain else sympy.Max(hi, lo - 1)))

    def _parts(self, arguments: Sequence[Any], show: Callable[[Any], str]) -> list[str]:
        """Return the term, the index and the bounds as they are printed."""
        tree, by, values = _opened(arguments)
        free = {repr(x) for value in values.values() for x in value.variables()} | tree.names()
        index = Symbol(fresh_name(tree.index, free))
        term = tree.term.substitute({tree.index: index})
        try:
            shown = show(_Opened(tree, by, values).finished(self._write(term)))
        except (ArithmeticError, RuntimeError, ValueError):  # Sage cannot hold a term that is a pole
            shown = str(term)
        bounds = [_Opened(tree, (), values).finished(self._write(x)) for x in (tree.lo, tree.hi)]
        return [shown, *map(show, (self._write(index), *bounds))]

    def _print_(self, *arguments: Any) -> str:
        return f"definite_sum({', '.join(self._parts(arguments, repr))})"

    def _print_latex_(self, *arguments: Any) -> str:
        term, index, lo, hi = self._parts(arguments, lambda x: str(latex(x)))
        if " + " in term or " - " in term:
            term = rf"\left({term}\right)"
        # Sage writes an exponent or a factor straight after this, and that must not seem to belong to the term.
        return rf"\left(\sum_{{{index} = {lo}}}^{{{hi}}} {term}\right)"


class WrittenSum(BuiltinFunction):
    """``definite_sum(F, k, lo, hi)`` as Sage reads it from text or from an early pickle. It turns into a held sum."""

    def __init__(self, held: HeldSum) -> None:
        self._held = held
        super().__init__("definite_sum", nargs=4)

    def _eval_(self, term: Any, k: Any, lo: Any, hi: Any) -> Any:
        index = variable_name(k)
        summand = _exact_tree(term)
        return None if summand is None else self._held.of(Sum(summand, index, read(lo), read(hi)))
