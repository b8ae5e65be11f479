"""Solve a user's own recurrence in closed form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.structure.element import Vector

from ..errors import TelescopeError, shortened
from ..formulas.equations import Equation
from ..sums.given_recurrences import GivenRecurrence
from ..syntax.from_sage import read
from ..syntax.nodes import ZERO, Node, Symbol
from ..syntax.to_sage import expression
from ..syntax.typed_recurrences import read_recurrence
from .closed_forms import ClosedForm
from .recurrences import Recurrence
from .sage_operators import is_operator, operator_equation


def solve_recurrence(recurrence: Any, initial_values: Any = None) -> list[Any] | ClosedForm | None:
    r"""
    Solve a linear recurrence by sums of (`q`-)hypergeometric terms, by residue class if need be.

    INPUT:

    - ``recurrence`` -- an equation in an unknown function, as a string or an equation of Sage or SymPy; a
      :class:`Recurrence`; or an operator of this package, of ``ore_algebra`` or of an ``OrePolynomialRing``.
      The coefficients are rational in `n` or in `q^n`, and an inhomogeneous part is a sum of terms.
      Equations such as ``a(0) = 1`` may follow in a list, or after commas
    - ``initial_values`` -- (optional) a list from the index 0 on, or from the ``start`` of a :class:`Recurrence`; or a
      dict from indices to values. The values may hold symbols

    OUTPUT:

    Without values, a list: a basis of the solutions for large `n` that have a closed form. An inhomogeneous
    recurrence has no such basis, and is refused.

    With values, the :class:`ClosedForm` that is right from the least index on, or ``None`` if it is proved that there
    is none. The equation is used wherever `n` and all its indices are at least that index, and it has no pole.

    EXAMPLES::

        sage: from sage_telescope import solve_recurrence
        sage: solve_recurrence('S(n + 2) == 5*S(n + 1) - 6*S(n)')
        [2^n, 3^n]
        sage: solve_recurrence('a(n) = n*a(n - 1) + n*n!', [0])
        1/2*n*factorial(n + 1) for n >= 0
        sage: solve_recurrence('a[n + 1] == (1 - x q^n) a[n]', ['c'])
        c*qpochhammer(x, q, n) for n >= 0
        sage: solve_recurrence('a(n) = n*a(n - 1) + (-1)^n, a(0) = 1') is None
        True
    """
    start = int(recurrence.start) if isinstance(recurrence, Recurrence) else None
    equation, name, values = read_problem(recurrence, initial_values)
    given = GivenRecurrence(equation, values, name)
    if initial_values is None and not values:
        return [expression(node, [equation.n]) for node in given.basis()]
    first = min(values, default=start or 0)
    solution = given.solution(first, first if start is None else max(first, start))
    return None if solution is None else ClosedForm(solution, Symbol(equation.n))


def read_problem(recurrence: Any, initial_values: Any) -> tuple[Equation, str, dict[int, Node]]:
    """Return an equation, the name of its sequence, and the values that were given with it or beside it."""
    first, stated = 0, dict[int, Node]()
    if isinstance(recurrence, Recurrence):
        equation, name, first = recurrence._equation, recurrence._equation.free_name(), int(recurrence.start)
    elif is_operator(recurrence):
        equation, name = operator_equation(recurrence), "S"
    else:
        name, n, terms, rhs, stated = read_recurrence(recurrence)
        coefficients = tuple(terms.get(i, ZERO) for i in range(min(terms), max(terms) + 1))
        equation = Equation(n, coefficients, rhs, lowest=min(terms))
    if stated and initial_values is not None:
        raise TelescopeError("give the initial values either with the equation or as the second argument, not both")
    values = stated if initial_values is None else _values(initial_values, first, equation.n)
    if any(equation.n in value.names() for value in values.values()):
        raise TelescopeError(f"an initial value depends on the variable {equation.n}")
    return equation, name, values


def _values(values: Any, first: int, n: str) -> dict[int, Node]:
    if isinstance(values, Mapping):
        pairs: Iterable[tuple[Any, Any]] = values.items()
    elif isinstance(values, list | tuple | range | Vector):
        pairs = enumerate(values, first)
    else:
        raise TelescopeError(
            f"give the initial values as a list, or a dict from indices to values, not {shortened(values)}"
        )
    return {_index(index): read(value, (n,)) for index, value in pairs}


def _index(index: Any) -> int:
    if isinstance(index, float | str) or index not in ZZ:
        raise TelescopeError(f"the index of an initial value must be an integer, not {shortened(repr(index))}")
    return int(ZZ(index))
