"""The symbolic function that shows a formula by cases."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.functions.min_max import max_symbolic
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.symbolic.constants import NaN
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from .cases import Cases, Excess, cases_latex, cases_text
from .nodes import Node


def _rows(branches: Sequence[Any], convert: Callable[[Any], Any]) -> tuple[dict[int, Any], Any]:
    """Return the converted values by their indices, and the converted general value."""
    *pairs, general = branches
    return {int(i): convert(value) for i, value in zip(pairs[::2], pairs[1::2], strict=True)}, convert(general)


def _latex(x: Any) -> str:
    return str(latex(x))


def _printed(selector: Any, show: Callable[[Any], str]) -> str:
    """Print a selector, with the sides of the inequality for which ``max(x, 0)`` stands."""
    operands = SR(selector).operands()
    if SR(selector).operator() is not max_symbolic or len(operands) != 2 or not operands[1].is_trivial_zero():
        return show(selector)
    excess, shown = operands[0].expand(), Excess(show(selector))
    terms = excess.operands() if excess.operator() is add_vararg else [excess]
    left = SR(0).add(*(x for x in terms if not repr(x).startswith("-")))
    shown.sides = show(left), show(left - excess)
    return shown


def _chosen(selector: Any, modulus: Any, branches: Sequence[Any]) -> Any:
    """Return the branch that a number selects, or ``None`` for a symbolic selector."""
    if (selector := SR(selector)).variables():
        return None
    values, general = _rows(branches, SR)
    if selector.is_numeric() and selector.pyobject() in ZZ:
        index = int(ZZ(selector.pyobject()))
        general = values.get(index % int(modulus) if int(modulus) else index, general)
    elif int(modulus):
        raise ValueError(f"the formula goes by residues modulo {modulus}, and so has no value at {selector}")
    if general.is_trivially_equal(SR(NaN)):
        raise ValueError("division by zero in the case that applies")
    return general


class CasesFunction(BuiltinFunction):
    r"""
    ``by_cases(x, modulus, i1, v1, ..., general)``; the ``modulus`` is 0 unless the residue of ``x`` selects.

    Sage's own ``cases`` substitutes into all its branches, and so fails at a pole of one that does not apply.

    EXAMPLES::

        sage: from sage_telescope.syntax.cases_function import by_cases
        sage: n, x = var('n x')
        sage: f = by_cases(n, 0, 0, x, x^n/n); f
        cases([(n == 0, x), (True, x^n/n)])
        sage: f.subs(n=0), f.diff(x).subs(n=3)
        (x, x^2)
    """

    def __init__(self) -> None:
        super().__init__("by_cases", nargs=0)

    def _eval_(self, selector: Any, modulus: Any, *branches: Any) -> Any:
        return _chosen(selector, modulus, branches)

    def _subs_(self, substitution: Any, options: Any, selector: Any, modulus: Any, *branches: Any) -> Any:
        def apply(x: Any) -> Any:
            return substitution.apply_to(SR(x), options)

        def apply_if_defined(x: Any) -> Any:
            try:
                return apply(x)
            except (ValueError, ZeroDivisionError, RuntimeError):
                return NaN  # it is an error only if this branch is chosen later

        selector = apply(selector)
        if (branch := _chosen(selector, modulus, branches)) is not None:
            return apply(branch)
        return self._mapped(selector, modulus, branches, apply_if_defined)

    def _mapped(self, selector: Any, modulus: Any, branches: Sequence[Any], function: Callable[[Any], Any]) -> Any:
        values, general = _rows(branches, function)
        if SR(general).is_trivial_zero() and all(SR(value).is_trivial_zero() for value in values.values()):
            return SR(0)
        return self(selector, modulus, *(x for row in values.items() for x in row), general)

    def _tderivative_(self, selector: Any, modulus: Any, *branches: Any, diff_param: Any) -> Any:
        def derivative(x: Any) -> Any:
            return x if SR(x).is_trivially_equal(SR(NaN)) else SR(x).diff(diff_param)

        return self._mapped(selector, modulus, branches, derivative)

    def _print_(self, selector: Any, modulus: Any, *branches: Any) -> str:
        return cases_text(_printed(selector, repr), int(modulus), *_rows(branches, repr))

    def _print_latex_(self, selector: Any, modulus: Any, *branches: Any) -> str:
        return cases_latex(_printed(selector, _latex), int(modulus), *_rows(branches, _latex))

    def _sympy_(self, selector: Any, modulus: Any, *branches: Any) -> Any:
        from sympy import Eq, Piecewise, sympify

        values, general = _rows(branches, sympify)
        asked = sympify(selector) % int(modulus) if int(modulus) else sympify(selector)
        return Piecewise(*((value, Eq(asked, i)) for i, value in values.items()), (general, True))

    def _tree_(self, operands: Sequence[Any], read: Callable[[Any], Node]) -> Node:
        selector, modulus, *branches = operands
        return Cases(read(selector), int(modulus), *_rows(branches, read)).node()


by_cases = CasesFunction()
