"""The telescoper and the certificate of a summand that is no single term."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any, NoReturn

from ..errors import TelescopeError
from ..formulas.coefficients import size
from ..formulas.equations import coefficient_nodes, combination
from ..ore.annihilator import AUTOMATIC, Route
from ..ore.operator import Operator
from ..progress import shown
from ..sequences.closed import SequenceSpace
from ..sequences.reading import FramedSpace
from ..storage import Stored
from ..syntax.export import equations
from ..syntax.nodes import ONE, ZERO, Call, Node, Symbol, call, fresh_name
from ..syntax.printing import latex
from ..syntax.to_sage import expression
from ..systems.telescopers import SystemTelescoping
from ..terms.frames import Frame
from .exported import Exported
from .sage_operators import LONGEST_TEXT, MOST_TERMS_WRITTEN, latex_summary, operator, portable, summary, term_count
from .sum_values import sage_operator
from .system_summands import SystemSummand

_LONGEST_WITH_CERTIFICATE = 300


class SystemPair(Stored, Exported, kind="system pair"):
    r"""
    The result of :func:`creative_telescoping` for a summand `F` with sequences or inner sums.

    ``telescoper`` is `L`, and `L(F) = G(k+1) - G(k)`. Here `G` is no rational multiple of `F`, so the ``certificate``
    is `G` itself. The identity is formal: it holds away from the lines on which a factor vanishes or has a pole.

    EXAMPLES::

        sage: from sage_telescope import creative_telescoping
        sage: pair = creative_telescoping('binomial(n, k)*fibonacci(k)', 'k', 'n')
        sage: pair.telescoper, pair.verify()
        (Sn^2 - 3*Sn + 1, True)
    """

    _progress: bool | None = None

    def __init__(self, summand: SystemSummand, route: Route, algebra: Any, progress: bool | None = None) -> None:
        self._summand, self._algebra, self._progress = summand, algebra, progress
        self._question = summand.node, summand.variables, summand.q
        if summand.chamber.vector:
            relation = SystemTelescoping(summand.reduction, route)
            self._relation: SystemTelescoping | None = relation
            self.telescoper = operator(relation.sigma, summand.variables[1], relation.tables, algebra)
        else:
            space = FramedSpace(summand.setting.scalars.reader, summand.setting.scalars.is_q_case)
            self._relation, self.telescoper = None, sage_operator(space, Operator.one(space.sigma), algebra)

    def _state(self) -> dict[str, Any]:
        stored = portable(self.telescoper, self._algebra)
        return {"question": self._question, "algebra": self._algebra, "telescoper": stored}

    @classmethod
    def _from_state(cls, question: Any, algebra: Any, telescoper: Any) -> SystemPair:
        pair = cls.__new__(cls)
        pair._question, pair._algebra, pair.telescoper = question, algebra, telescoper
        return pair

    @cached_property
    def _summand(self) -> SystemSummand:
        return SystemSummand(*self._question)

    @cached_property
    def _relation(self) -> SystemTelescoping | None:
        """Redo the work behind a pair that was stored, which must give the same telescoper."""
        fresh = SystemPair(self._summand, AUTOMATIC, self._algebra)
        if fresh.telescoper != self.telescoper:
            raise TelescopeError(f"the stored pair is not the one that is computed for {self._summand.node}")
        return fresh._relation

    @cached_property
    def certificate(self) -> Any:
        r"""
        The function `G`, as a symbolic expression.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: creative_telescoping('n*harmonic(k)', 'k', 'n').certificate
            k*n*(harmonic_number(k) - 1)
        """
        return expression(self._certificate_node, self._summand.setting.integers)

    @property
    def certificate_parts(self) -> NoReturn:
        r"""
        Refused: only the certificate of a single term comes in parts.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: creative_telescoping('n*harmonic(k)', 'k', 'n').certificate_parts
            Traceback (most recent call last):
            ...
            sage_telescope.errors.TelescopeError: only the certificate of a single term comes in parts; see certificate
        """
        raise TelescopeError("only the certificate of a single term comes in parts; see certificate")

    def verify(self) -> bool:
        r"""
        Check `L(F) = G(k+1) - G(k)` exactly, by the recurrences of the functions that `F` holds.

        EXAMPLES::

            sage: from sage_telescope import creative_telescoping
            sage: creative_telescoping('binomial(n, k)^2*harmonic(k)', 'k', 'n').verify()
            True
        """
        with shown(self._progress):
            return self._relation is None or self._relation.verify()

    @cached_property
    def _certificate_node(self) -> Node:
        with shown(self._progress):
            if (relation := self._relation) is None:
                return ZERO
            return self._summand.written(relation.reduction.restored(relation.certificate))

    @cached_property
    def _coefficient_nodes(self) -> list[Node]:
        if (relation := self._relation) is None:
            return [ONE]
        space = SequenceSpace(self._summand.variables[1], [relation.sigma], relation.sigma)
        return coefficient_nodes(relation.reduction.frame, space, relation.operator)

    @property
    def _frame(self) -> Frame:
        return self._summand.setting.frame

    def _function(self, name: str) -> partial[Call]:
        calls = {str(x.function) for x in self._summand.node.walk() if isinstance(x, Call)}
        return partial(call, fresh_name(name, {*self._summand.variables, *self._summand.node.names(), *calls}))

    def _applied_node(self) -> Node:
        (k, n), f = map(Symbol, self._summand.variables), self._function("F")
        return combination((c, f(n + i, k)) for i, c in enumerate(self._coefficient_nodes))

    def _exported(self) -> Node:
        (k, n), (f, g) = map(Symbol, self._summand.variables), map(self._function, "FG")
        definitions = (g(n, k), self._certificate_node), (f(n, k), self._summand.node)
        return equations([(self._applied_node(), g(n, k + 1) - g(n, k)), *definitions])

    def _shown(self) -> tuple[Node | None, Node | None]:
        """Return the telescoper and the certificate, as far as they are short enough to print unasked."""
        if term_count(self.telescoper) > MOST_TERMS_WRITTEN:
            return None, None
        shift = Symbol(str(self.telescoper.parent().gen()))
        telescoper = combination((c, shift**i if i else ONE) for i, c in enumerate(self._coefficient_nodes))
        if size(telescoper) > _LONGEST_WITH_CERTIFICATE:
            return telescoper if size(telescoper) <= LONGEST_TEXT else None, None
        return telescoper, self._certificate_node if size(self._certificate_node) <= LONGEST_TEXT else None

    def _repr_(self) -> str:
        telescoper, certificate = self._shown()
        ending = "its certificate" if certificate is None else f"the certificate G = {certificate}"
        return f"Telescoper {telescoper or summary(self.telescoper)}, with {ending}"

    def _latex_(self) -> str:
        telescoper, certificate = self._shown()
        start = latex_summary(self.telescoper) if telescoper is None else latex(telescoper)
        if certificate is None:
            return rf"\text{{Telescoper }} {start}\text{{, with its certificate}}"
        return rf"\text{{Telescoper }} {start}\text{{, with the certificate }} G = {latex(certificate)}"
