"""The recurrence of an expression in one of several integers."""

from __future__ import annotations

from typing import Any

from sage.rings.integer_ring import ZZ

from ..errors import TelescopeError
from ..formulas.equations import Equation
from ..syntax.export import equations
from ..syntax.nodes import Node, Number
from ..syntax.parser import Relation
from ..syntax.to_sage import expression
from ..systems.affine import Affine
from ..systems.forms import Ratio
from ..systems.polyhedra import Polyhedron
from ..systems.regions import RegionalRelation
from ..systems.setting import Setting
from .recurrences import Recurrence
from .sage_operators import portable
from .subjects import Subject
from .sum_values import sage_operator


def recurrence_of(subject: Subject, homogeneous: bool, algebra: Any) -> Recurrence:
    return (RegionalRecurrence if subject.domain.others else Recurrence)(subject, homogeneous, algebra)


class RegionalRecurrence(Recurrence, kind="regional recurrence"):
    r"""
    A :class:`Recurrence` whose coefficients hold further integers. It is proved on its ``region``.

    It has a ``start`` only if it holds from one index on, whatever the others are. Where its leading coefficient
    vanishes depends on them, so it has no ``initial_values`` and no ``terms``.

    EXAMPLES::

        sage: from sage_telescope import recurrence
        sage: r = recurrence('sum(binomial(n, k)*binomial(k, m), k, m, n)', 'n'); r
        (n - m + 1)*S(n + 1) - 2*(n + 1)*S(n) = 0 for n >= 0 and m >= 0
        sage: r.region
        [[n >= 0, m >= 0]]
    """

    def __init__(self, subject: Subject, homogeneous: bool, algebra: Any) -> None:
        self._subject, self._homogeneous, self._algebra = subject, homogeneous, algebra
        with subject.working():
            relation = RegionalRelation(subject.setting, subject.inequalities, homogeneous)
        self._coefficients, self._rhs = relation.claim.operator, relation.claim.rhs
        self.operator = sage_operator(subject.space, self._coefficients, algebra)
        self.rhs = expression(self._rhs, subject.integers)
        self._region = [
            [_inequality(subject.setting, form) for form in sorted(forms, key=_position)]
            for forms in relation.alternatives
        ]

    def _state(self) -> dict[str, Any]:
        question = {"owner": self._subject, "homogeneous": self._homogeneous, "algebra": self._algebra}
        answer = [portable(self.operator, self._algebra), self.rhs, self._region]
        return question | {"answer": answer, "equation": tuple(self._equation)}

    @classmethod
    def _from_state(
        cls, owner: Any, homogeneous: bool, algebra: Any, answer: list[Any], equation: Any = None
    ) -> RegionalRecurrence:
        result = cls.__new__(cls)
        result._subject, result._homogeneous, result._algebra = owner, homogeneous, algebra
        result.operator, result.rhs, result._region = answer
        result._equation = Equation(*equation)
        return result

    @property
    def start(self) -> Any:
        r"""
        The index from which it holds for all values of the other integers, if there is one.

        EXAMPLES::

            sage: from sage_telescope import recurrence
            sage: recurrence('sum(binomial(n, k), k, m, n)', 'n', where='n >= 3').start
            3
        """
        subject = self._subject
        setting = subject.setting
        domain = Polyhedron(setting.size, setting.active, subject.inequalities).forms
        for inequalities in self._region:
            (_, _, first), *rest = inequalities
            forms = setting.inequalities(a - b if sign == ">=" else b - a for a, sign, b in rest)
            if isinstance(first, Number) and set(forms) <= set(domain):
                return ZZ(int(first.value))
        raise self._refusal("start, only a region")

    @property
    def initial_values(self) -> list[Any]:
        r"""
        Refused, since it depends on the other integers how many are needed.

        EXAMPLES::

            sage: from sage_telescope import recurrence
            sage: recurrence('sum(k, k, m, n)', 'n').initial_values
            Traceback (most recent call last):
            ...
            sage_telescope.errors.TelescopeError: a recurrence that depends on the integers m has no initial values...
        """
        raise self._refusal("initial values")

    def terms(self, count: int) -> list[Any]:
        r"""
        Refused, as the ``initial_values`` are.

        EXAMPLES::

            sage: from sage_telescope import recurrence
            sage: recurrence('sum(k, k, m, n)', 'n').terms(3)
            Traceback (most recent call last):
            ...
            sage_telescope.errors.TelescopeError: a recurrence that depends on the integers m has no terms...
        """
        raise self._refusal("terms")

    def _refusal(self, what: str) -> TelescopeError:
        others = ", ".join(self._subject.domain.others)
        return TelescopeError(f"a recurrence that depends on the integers {others} has no {what}; put numbers for them")

    def _exported(self) -> Node:
        equation = self._equation
        return equations([(equation.left(equation.free_name()), equation.rhs)])


def _position(form: Affine) -> tuple[int, bool, bool]:
    """The least values come first, and of those that of the variable."""
    return len(form.variables), min(form.slopes) < 0, not form.slopes[-1]


def _inequality(setting: Setting, form: Affine) -> Relation:
    """Return an inequality solved for the last of its integers, as far as that needs no division."""
    i = max(form.variables)
    left, is_lower = setting.scalars.identity[i] * abs(form.slopes[i]), form.slopes[i] > 0
    right = left - form if is_lower else left + form
    return setting.forms.node(Ratio(left)), ">=" if is_lower else "<=", setting.forms.node(Ratio(right))
