"""Solve a user's own recurrence in closed form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.structure.element import Vector

from ..errors import TelescopeError, shortened
from ..formulas.equations import Equation
from ..size_limits import limits
from ..sums.given_recurrences import GivenRecurrence
from ..syntax.from_sage import read
from ..syntax.nodes import ONE, Node, Symbol, add, linear_form
from ..syntax.to_sage import expression
from ..syntax.unknowns import linear_parts, read_equations, unknowns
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
    if isinstance(recurrence, Recurrence):
        equation, name, stated = recurrence._equation, recurrence._equation.free_name(), dict[int, Node]()
    elif is_operator(recurrence):
        equation, name, stated = operator_equation(recurrence), "S", {}
    else:
        equation, name, stated = _read(recurrence)
    if stated and initial_values is not None:
        raise TelescopeError("give the initial values either with the equation or as the second argument, not both")
    values = stated if initial_values is None else _values(initial_values, start or 0, equation.n)
    if any(equation.n in value.names() for value in values.values()):
        raise TelescopeError(f"an initial value depends on the variable {equation.n}")
    given = GivenRecurrence(equation, values, name)
    if initial_values is None and not stated:
        return [expression(node, [equation.n]) for node in given.basis()]
    first = min(values, default=start or 0)
    solution = given.solution(first, first if start is None else max(first, start))
    return None if solution is None else ClosedForm(solution, Symbol(equation.n))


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


def _read(recurrence: Any) -> tuple[Equation, str, dict[int, Node]]:
    """Return an equation, the name of its sequence, and the values that were stated with it."""
    calls = [pair for node in read_equations(recurrence) for pair in unknowns(node)]
    names = sorted({name for name, _ in calls})
    if len(names) != 1:
        found = f"it has {' and '.join(names)}; for a product, write x*(...)" if names else "it has none"
        raise TelescopeError(f"a recurrence has one unknown function, as in S(n + 1) == 2*S(n), but {found}")
    (name,), variables = names, sorted(set[str]().union(*(argument.names() for _, argument in calls)))
    if len(variables) != 1:
        raise TelescopeError(f"the indices of {name} must hold one variable, but they hold {len(variables) or 'none'}")
    (n,), equations, values = variables, [], dict[int, Node]()
    # What a name means can depend on the variable, so the text is read again now that it is known.
    for node in read_equations(recurrence, (n,)):
        parts, rest = linear_parts(node)
        rhs = -rest
        if any(n in argument.names() for argument in parts):
            equations.append(_equation(n, name, parts, rhs))
        elif len(parts) == 1 and (index := _offset(next(iter(parts)), None, name)) not in values:
            values[index] = rhs / add(parts.values())
        else:
            raise TelescopeError(f"state each initial value once, and by itself, as in {name}(0) = 1")
    if len(equations) != 1:
        raise TelescopeError(f"give one recurrence for {name}, not {len(equations)}")
    return equations[0], name, values


def _equation(n: str, name: str, parts: Mapping[Node, Node], rhs: Node) -> Equation:
    symbols = rhs.names().union(*(c.names() for c in parts.values()))
    if f"q{n}" in symbols:
        raise TelescopeError(f"q{n} would be a parameter in the equation: write q^{n} for it, or rename it")
    shifts = [(_offset(argument, n, name), c) for argument, c in parts.items()]
    lowest, highest = min(shift for shift, _ in shifts), max(shift for shift, _ in shifts)
    limits._check("degree", highest - lowest, "the recurrence")
    coefficients = (add(c for shift, c in shifts if shift == i) for i in range(lowest, highest + 1))
    return Equation(n, tuple(coefficients), rhs, lowest=lowest)


def _offset(argument: Node, n: str | None, name: str) -> int:
    """Return by how much an index exceeds ``n``; without ``n``, the index itself."""
    form = linear_form(argument if n is None else argument - Symbol(n))
    offset = form.pop(ONE, Fraction(0))
    if form or offset.denominator != 1:
        wanted = "an integer" if n is None else f"{n} plus an integer"
        raise TelescopeError(f"the index in {name}({shortened(argument)}) must be {wanted}")
    limits._check("dispersion", int(offset), f"the index in {name}({shortened(argument)})")
    return int(offset)
