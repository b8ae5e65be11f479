"""Differential equations, contiguous relations, and recurrences of series, as users hold them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from sage.symbolic.function import SymbolicFunction
from sage.symbolic.function_factory import function

from ..arithmetic.conversion import sage_fraction, tower_polynomial
from ..errors import TelescopeError, shortened
from ..formulas.equations import Equation, combination
from ..sequences.reading import FramedSpace
from ..series.growth.inequalities import Facts, Inequality, essential
from ..series.operators.equations import applied, base_of
from ..series.operators.recurrences import recurrence_of_series, shift_operator
from ..series.operators.relations import Context
from ..storage import Stored
from ..syntax.from_sage import variable_name
from ..syntax.nodes import ZERO, Node, Symbol, as_node, call, fresh_name
from ..syntax.printing import latex
from ..syntax.to_sage import expression
from ..terms.quotients import reading
from ..terms.reader import Reader
from .recurrences import Recurrence
from .sage_operators import _default_operator, differential_operator
from .series_forms import _LATEX, sage_inequality
from .sum_values import sage_operator

_LATEST_START = 200


class _Relation:
    """Some unknowns times the ``coefficients`` add up to ``rhs``, under ``convergence`` and what was ``stated``."""

    def __init__(
        self,
        coefficients: Sequence[Node],
        rhs: Node,
        convergence: Sequence[Sequence[Any]],
        stated: Sequence[Sequence[Any]],
        integers: Sequence[str],
    ) -> None:
        self._coefficients, self._rhs, self._integers = tuple(coefficients), rhs, tuple(integers)
        self._convergence, self._stated = ([Inequality(*x) for x in given] for given in (convergence, stated))
        self.coefficients = [expression(c, integers) for c in coefficients]
        self.rhs = expression(rhs, integers)
        self.convergence = list(map(sage_inequality, self._convergence))

    def _fields(self) -> dict[str, Any]:
        names = "coefficients", "rhs", "convergence", "stated", "integers"
        return {name: getattr(self, "_" + name) for name in names}

    def _name(self, *taken: str) -> str:
        return fresh_name("S", set(taken).union(*(x.names() for x in (*self._coefficients, self._rhs))))

    def _left(self) -> Node:
        raise NotImplementedError

    def _repr_(self) -> str:
        region = " and ".join(map(str, [*self._stated, *self._convergence]))
        return f"{self._left()} = {self._rhs}{' for ' * bool(region)}{region}"

    def _latex_(self) -> str:
        region = ", ".join(
            f"{latex(a)} {_LATEX[sign]} {latex(b)}" for a, sign, b in [*self._stated, *self._convergence]
        )
        return f"{latex(self._left())} = {latex(self._rhs)}" + (rf" \quad ({region})" if region else "")


def _unknown(name: Any) -> Any:
    return name if isinstance(name, SymbolicFunction) else function(variable_name(name))


class DifferentialEquation(_Relation, Stored, kind="differential equation"):
    r"""
    The result of :func:`differential_equation`: ``operator(S) = rhs`` where the inequalities ``convergence`` hold.

    The ``coefficients`` are those of the operator, from order 0 up, as factored expressions.

    EXAMPLES::

        sage: from sage_telescope import differential_equation
        sage: e = differential_equation('sum(x^k/k^2, k, 1, oo)', 'x'); e
        x*S''(x) + S'(x) = -1/(x - 1) for abs(x) < 1
        sage: e.operator, e.rhs, e.convergence
        (x*Dx^2 + Dx, -1/(x - 1), [abs(x) < 1])
    """

    def __init__(self, x: str, base: Node | None, **fields: Any) -> None:
        self._x, self._base = x, base
        super().__init__(**fields)

    def _state(self) -> dict[str, Any]:
        return {"x": self._x, "base": self._base} | self._fields()

    @cached_property
    def operator(self) -> Any:
        r"""
        The operator in ``Dx``, the derivative; in the `q`-case in ``Qx``, which takes `x` to `qx`.

        EXAMPLES::

            sage: from sage_telescope import differential_equation
            sage: differential_equation('sum(x^k/qpochhammer(q, q, k), k, 0, oo)', 'x').operator
            Qx + x - 1
        """
        x, base = self._x, self._base

        def build(reader: Reader) -> Any:
            values = list(map(reader.rational, [*self._coefficients, base or ZERO]))
            main = reader.frame.power(Symbol(x))[0]
            order = [0, main, *sorted(set().union(*(f.variables() for f in values)) - {main})]
            ring, indices = reader.frame.restricted(order).ring, {old: new for new, old in enumerate(order)}
            *coefficients, q = (f.project(ring, indices) for f in values)
            if base is None:
                return differential_operator(ring, [c.num for c in coefficients])
            parameters = range(2, len(order))
            polynomials = [tower_polynomial(ring, c.num, 1, parameters) for c in coefficients]
            return _default_operator(polynomials, sage_fraction(q, parameters), fresh_name("Q" + x, ring.names))

        return reading(["#"], [*self._coefficients, Symbol(x), base or ZERO], None, build)

    def _place(self, i: int) -> Node:
        return Symbol(self._x) if self._base is None or not i else self._base**i * Symbol(self._x)

    def _left(self) -> Node:
        return applied(self._coefficients, self._name(self._x), self._x, self._base)

    def equation(self, name: Any = "S") -> Any:
        r"""
        Return a Sage equation for the function ``name``, which is a string or a symbolic function.

        EXAMPLES::

            sage: from sage_telescope import differential_equation
            sage: differential_equation('sum(x^k/factorial(k), k, 0, oo)', 'x').equation('y')
            -y(x) + diff(y(x), x) == 0
        """
        f, x = _unknown(name), expression(Symbol(self._x))
        orders = range(len(self.coefficients))
        unknowns = (f(expression(self._place(i))) if self._base else f(x).derivative(x, i) for i in orders)
        return sum(c * y for c, y in zip(self.coefficients, unknowns, strict=True)) == self.rhs


class ContiguousRelation(_Relation, Stored, kind="contiguous relation"):
    r"""
    The result of :func:`contiguous_relation`: the shifted sums times the ``coefficients`` add up to ``rhs``.

    That holds where the inequalities ``convergence`` do. If ``rhs`` is 0 it unpacks as its coefficients.

    EXAMPLES::

        sage: from sage_telescope import contiguous_relation
        sage: r = contiguous_relation('hypergeometric([], [c], x)', [{}, {'c': 1}, {'c': 2}])
        sage: r.coefficients, r.rhs
        ([-(c + 1)*c, (c + 1)*c, x], 0)
    """

    def __init__(self, names: Sequence[str], places: Sequence[Sequence[Node]], **fields: Any) -> None:
        self._names, self._places = tuple(names), tuple(map(tuple, places))
        super().__init__(**fields)

    def _state(self) -> dict[str, Any]:
        return {"names": self._names, "places": self._places} | self._fields()

    def _left(self) -> Node:
        name = self._name(*self._names)
        pairs = [
            (c, call(name, *place)) for c, place in zip(self._coefficients, self._places, strict=True) if c != ZERO
        ]
        return combination(pairs)

    def __iter__(self) -> Iterator[Any]:
        if self._rhs != ZERO:
            raise TelescopeError("the relation has a right side: read its coefficients and its rhs")
        return iter(self.coefficients)

    def __len__(self) -> int:
        return len(self.coefficients)

    def __getitem__(self, index: int) -> Any:
        return list(self)[index]


class SeriesRecurrence(_Relation, Stored, kind="recurrence of a series"):
    r"""
    The recurrence of a series that does not terminate: ``operator(S) = rhs`` for `n \geq` ``start``.

    It holds where the inequalities ``convergence`` do, which say that all its series converge.

    EXAMPLES::

        sage: from sage_telescope import recurrence
        sage: recurrence('sum((-1)^k*(x/2)^(2*k + n)/(factorial(k)*factorial(n + k)), k, 0, oo)', 'n')
        x*S(n + 2) - 2*(n + 1)*S(n + 1) + x*S(n) = 0 for n >= 0
    """

    def __init__(self, n: str, base: Node | None, start: int, algebra: Any, **fields: Any) -> None:
        self._n, self._base, self.start, self._algebra = n, base, start, algebra
        super().__init__(**fields)
        self._equation = Equation(n, self._coefficients, self._rhs, base)

        def build(reader: Reader) -> Any:
            operator = shift_operator(reader, self._coefficients, base)
            return sage_operator(FramedSpace(reader, base is not None), operator, algebra)

        self.operator = reading([n], self._coefficients, base, build)

    equation = Recurrence.equation

    def _state(self) -> dict[str, Any]:
        return {"n": self._n, "base": self._base, "start": self.start, "algebra": self._algebra} | self._fields()

    def _left(self) -> Node:
        return self._equation.left(self._equation.free_name())


def series_recurrence(node: Node, n: str | None, context: Context, homogeneous: bool, algebra: Any) -> SeriesRecurrence:
    """Return the recurrence of a linear combination of series. It starts where the stated inequalities let it."""
    if n is None:
        raise TelescopeError(f"name the variable of the recurrence of the series {shortened(node)}")
    context = replace(context, integers=tuple(dict.fromkeys([*context.integers, n])))
    base = base_of(node, context.q)
    found = recurrence_of_series(node, n, base, context, homogeneous)
    facts = Facts([*context.where, *found.convergence], context.integers)
    start = 0
    while start < _LATEST_START and facts.implies(Inequality(Symbol(n), ">", as_node(start))):
        start += 1
    first = Inequality(Symbol(n), ">=", as_node(start))
    stated = [first, *essential(context.where, Facts([first], context.integers))]
    found = found._replace(convergence=tuple(essential(found.convergence, Facts(stated, context.integers))))
    return SeriesRecurrence(n, base, start, algebra, **found._asdict(), stated=stated, integers=context.integers)
