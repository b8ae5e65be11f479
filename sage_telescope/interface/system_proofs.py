"""Proofs and refutations of identities in several integers, with multiple sums or with named sequences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from sage.rings.integer_ring import ZZ

from ..arithmetic.rational import RationalFunction
from ..constants.signs import stating
from ..errors import TelescopeError, UndecidedError
from ..formulas.jumps import possible_jumps
from ..formulas.readable import readable_node
from ..progress import shown
from ..sequences.reading import FramedSpace
from ..sequences.relations import Relation
from ..sums.routing import needs_system
from ..sums.workspace import Workspace
from ..syntax.nodes import Node
from ..systems.affine import Slopes
from ..systems.claims import Identity
from ..systems.one_integer import SystemSequence
from ..systems.setting import Setting
from ..writing import cell_wording, typesetting, wording
from ..writing.arguments import Lemma
from . import plots
from .domains import Domain, unmet_assumption
from .outcomes import suspects
from .proof_records import RecurrenceRecord, recurrence_record
from .proofs import Proof
from .sum_values import sage_value


def proof_of(sides: Sequence[Node], n: str, q: Node | None, domain: Domain, progress: bool | None = None) -> Proof:
    """Decide a claim by the engine that fits it."""
    if needs_system(sides, (n, *domain.others)):
        return within_assumptions(_SystemProof(sides, n, q, domain, progress))
    with stating(domain.positive):
        return within_assumptions(Proof(Workspace(sides, n, q), domain, progress))


def within_assumptions(proof: Proof) -> Proof:
    """Return a proof, unless it is a refutation at integers that Sage's assumptions rule out."""
    if proof.point and (fact := unmet_assumption(proof.point)):
        place = ", ".join(f"{name} = {value}" for name, value in proof.point.items())
        raise UndecidedError(
            f"the claim fails at {place}, which the assumption '{fact}' rules out. Only linear bounds narrow the "
            "domain: use those, and for a parity put 2*n or 2*n + 1 for n"
        )
    return proof


class _SystemProof(Proof, kind="system proof"):
    """A :class:`Proof` that goes cell by cell."""

    def __init__(
        self, sides: Sequence[Node], n: str, q: Node | None, domain: Domain, progress: bool | None = None
    ) -> None:
        self._n, self._domain, self._progress = n, Domain(*domain), progress
        with shown(progress), stating(self._domain.positive):
            self._setting = setting = Setting(sides, (*self._domain.others, n), q)
            self._frame = setting.frame
            self._identity = Identity(setting, setting.inequalities(self._domain.nonnegative(n)))
        self.counterexample = self.point = None
        if (failure := self._identity.counterexample) is not None:
            self.point = {name: ZZ(x) for name, x in sorted(setting.named(failure).items()) if name in self._symbols}
            self.counterexample = ZZ(setting.named(failure)[n])
        elif not self._identity.cells:
            raise TelescopeError("no integers >= 0 meet the inequalities of where= and Sage's assumptions")

    def _state(self) -> dict[str, Any]:
        return {"sides": list(self._setting.nodes), "n": self._n, "q": self._setting.q, "domain": tuple(self._domain)}

    _from_state = None  # type: ignore[assignment]

    @property
    def _symbols(self) -> set[str]:
        return set[str]().union(*(node.names() for node in self._setting.nodes))

    @cached_property
    def _space(self) -> FramedSpace:
        return FramedSpace(self._setting.scalars.reader, self._setting.scalars.is_q_case)

    @cached_property
    def _relation(self) -> Relation | None:
        """The recurrence of the difference, if the claim is true and about all large values of one integer."""
        if not self or self._domain.others or self._domain.last is not None or self._n not in self._symbols:
            return None
        left, right = self._setting.nodes
        with shown(self._progress):
            return SystemSequence(self._setting, self._space, left - right).derived

    @cached_property
    def _values(self) -> dict[Slopes, RationalFunction]:
        """The common values of the sides at the points on which a true claim rests."""
        if self._relation is None:
            points = [point for _, reason in self._identity.cells for point in reason.points]
        else:
            indices = range(self._domain.first, self._relation.determined_after(self._domain.first))
            points = [self._setting.point([n]) for n in indices]
        values = {point: self._identity.values(point) for point in sorted(set(points))}
        return {x: a for x, (a, b) in values.items() if isinstance(a, RationalFunction) and a == b}

    @cached_property
    def recurrence(self) -> RecurrenceRecord | None:
        return None if self._relation is None else recurrence_record(self._space, self._relation)

    @cached_property
    def initial_values(self) -> dict[Any, Any]:
        def key(point: Slopes) -> Any:
            values = [ZZ(x) for _, x in sorted(self._setting.named(point).items())]
            return tuple(values) if self._domain.others else values[0]

        return {key(point): sage_value(self._frame, value) for point, value in self._values.items()}

    @property
    def _lemmas(self) -> list[Lemma]:
        return []

    @cached_property
    def _jumps(self) -> tuple[Node, ...]:
        return possible_jumps(self._setting.nodes, *self._setting.integers) if self else ()

    def _endless_question(self) -> tuple[Sequence[Node], str] | None:
        is_endless = self._n in self._symbols and not self._domain.others and self._domain.last is None
        return (self._setting.nodes, self._n) if is_endless else None

    def _picture(self, last: int) -> Any:
        if len(self._setting.integers) != 2 or not self:
            return super()._picture(last)
        return plots.cells(self._identity, last)

    def _node(self, value: object) -> Node | None:
        return readable_node(self._frame, value) if isinstance(value, RationalFunction) else None

    def _refutation(self) -> Iterator[typesetting.Paragraph]:
        assert self._identity.counterexample is not None
        values = self._identity.values(self._identity.counterexample)
        sides = list(zip(self._setting.nodes, map(self._node, values), strict=True))
        generic = self._symbols - set(self._setting.integers)
        used = [value.variables() if isinstance(value, RationalFunction) else None for value in values]
        doubtful = generic if None in used else suspects(self._frame, set[int]().union(*filter(None, used))) & generic
        return wording.refutation(sides, self.point or {}, sorted(generic), sorted(doubtful))

    def _proof(self) -> Iterator[typesetting.Paragraph]:
        generic = sorted(self._symbols - set(self._setting.integers))
        values = {point: readable_node(self._frame, value) for point, value in self._values.items()}
        yield cell_wording.claim(self._identity, self._domain.nonnegative(self._n), generic)
        yield from wording.parameters(generic, self._levels, self._frame.premises.positive)
        if self._relation is None:
            yield from cell_wording.by_cells(self._identity, values)
        else:
            yield from cell_wording.by_recurrence(self._space, self._relation, values)
