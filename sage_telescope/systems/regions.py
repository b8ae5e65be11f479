"""
A recurrence in one of several integers, with the region where it holds.

The systems of the chambers only propose recurrences. Each part of the region is proved as an identity, walls included.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, common_denominator
from ..errors import InternalError, TelescopeError, UndecidedError, UndefinedSumError, shortened
from ..ore.modules import MatrixModule, direct_sum, direct_sum_vector
from ..ore.operator import Operator, minimal_operator
from ..size_limits import limits
from ..syntax.nodes import ZERO, Node, Symbol, add
from .affine import Affine, dot
from .atom_trees import AtomWriter
from .atoms import is_hypergeometric
from .chambers import Chamber, Combination, chambers
from .claims import Identity
from .polyhedra import Polyhedron
from .setting import Setting

_SURE_MARGIN = 3
"""From this distance to the walls on, a proof that is undecided is not expected to succeed further in."""

_FARTHEST_BEYOND = 64
"""An inequality is loosened by at most so much past its wall."""


class Claim:
    """Says that ``operator``, in the last integer of a setting, takes its tree to ``rhs``."""

    def __init__(self, setting: Setting, operator: Operator, rhs: Node) -> None:
        self.setting, self.operator, self.rhs = setting, operator, rhs
        self.doubt: UndecidedError | None = None
        """Why the last proof was left open, if it was."""

    @cached_property
    def _sides(self) -> Setting:
        setting = self.setting
        (node,), n = setting.nodes, setting.integers[-1]
        terms = ((c, node.substitute({n: Symbol(n) + i})) for i, c in enumerate(self.operator) if c)
        left = add(setting.frame.node(c) * shifted for c, shifted in terms)
        return Setting([left, self.rhs], setting.integers, setting.q)

    def is_proved(self, forms: Sequence[Affine]) -> bool:
        """Tell whether both sides are proved to be defined and equal wherever some inequalities hold."""
        self.doubt = None
        try:
            identity = Identity(self._sides, forms)
        except UndefinedSumError:
            return False
        except UndecidedError as error:
            self.doubt = error
            return False
        return identity.counterexample is None and not identity.skipped


class RegionalRelation:
    """A ``claim`` on the tree of a setting, proved where all inequalities of one of the ``alternatives`` hold."""

    def __init__(self, setting: Setting, domain: Sequence[Affine], homogeneous: bool) -> None:
        self.setting, self.domain, self._homogeneous = setting, list(domain), homogeneous
        self._sigma = setting.scalars.sigmas[-1]
        if not self._polyhedron(domain):
            raise TelescopeError("no integers >= 0 meet the inequalities of where= and Sage's assumptions")
        is_thin = self._polyhedron(domain).thinnest() is not None
        walls = [] if is_thin else [Affine(form.slopes) for form in domain]
        self._chambers = chambers(setting, setting.trees[0], setting.active[-1:], walls)
        if not self._chambers:
            raise UndefinedSumError(f"{shortened(setting.nodes[0])} is undefined where its integers are large")
        self.claim, alternatives = self._best()
        self.alternatives = [self._irredundant(forms) for forms in alternatives]

    def _polyhedron(self, forms: Sequence[Affine]) -> Polyhedron:
        return Polyhedron(self.setting.size, self.setting.active, forms)

    def _best(self) -> tuple[Claim, list[list[Affine]]]:
        """Return the shortest claim that holds on the whole domain, or else one that holds in the most chambers."""
        nonzero = [chamber for chamber in self._chambers if chamber.vector] or self._chambers
        proposed: dict[tuple[Operator, Node], list[Claim]] = {}
        for chamber in nonzero:
            claims = list(self._claims(chamber))
            proposed.setdefault((claims[0].operator, claims[0].rhs), claims)
        for claims in sorted(proposed.values(), key=lambda claims: claims[0].operator.order):
            for claim in claims:
                if claim.is_proved(self.domain):
                    return claim, [self.domain]
        (first, *_), *others = proposed.values()
        if others or first.rhs != ZERO:
            module = direct_sum([MatrixModule(self._sigma, chamber.shifts[0]) for chamber in nonzero])
            operator = minimal_operator(module, direct_sum_vector(chamber.vector for chamber in nonzero))
            common = Claim(self.setting, operator, ZERO)
            if (operator, ZERO) not in proposed and common.is_proved(self.domain):
                return common, [self.domain]
            first = common if others else first
        return first, self._region(first, self._chambers if first.rhs == ZERO else nonzero)

    def _claims(self, chamber: Chamber) -> Iterator[Claim]:
        """Yield the recurrence of a chamber. If its right side has a denominator, yield it without that too."""
        (shifts,), setting = chamber.shifts, self.setting

        def without_terms(vector: Combination) -> Combination:
            return {x: c for x, c in vector.items() if self._homogeneous or not is_hypergeometric(x.atom)}

        # The hypergeometric atoms span a submodule. The operator works modulo it, and what is left is the right side.
        quotient = MatrixModule(self._sigma, lambda label: without_terms(shifts[label]))
        operator = minimal_operator(quotient, without_terms(chamber.vector))
        rest = {} if self._homogeneous else operator.apply(MatrixModule(self._sigma, shifts), chamber.vector)
        writer = AtomWriter(setting)
        yield Claim(setting, operator, writer.combination(rest, chamber.moduli))
        if rest:
            below = Factored.of(RationalFunction(operator.ring, common_denominator(list(rest.values()))[1]))
            poles = below.part(lambda p, _: p in writer.poles and setting.scalars.variables(RationalFunction.of(p)))
            if poles.factors:
                scale = poles.expand()
                cleared = {label: c * scale for label, c in rest.items()}
                yield Claim(setting, operator.map(lambda c: c * scale), writer.combination(cleared, chamber.moduli))

    def _region(self, claim: Claim, places: Sequence[Chamber]) -> list[list[Affine]]:
        """Return polyhedra on which a claim is proved. They reach deep into each chamber in which it was derived."""
        found: list[list[Affine]] = []
        for chamber in places:
            rays = self._polyhedron(chamber.walls).rays
            if not any(all(dot(form.slopes, ray) >= 0 for form in forms for ray in rays) for forms in found):
                forms = self._widest(claim, chamber)
                if self._polyhedron(forms):
                    found = [other for other in found if not self._implies(other, forms)] + [forms]
        if not found:
            raise UndecidedError(
                f"no recurrence of {shortened(self.setting.nodes[0])} was proved on so narrow a domain: widen it, or "
                "put numbers for the integers that it bounds"
            )
        return found

    def _widest(self, claim: Claim, chamber: Chamber) -> list[Affine]:
        """Move into a chamber until the claim is proved. Then loosen one inequality after another."""
        walls = list(dict.fromkeys([*(self.setting.scalars.identity[i] for i in self.setting.active), *chamber.walls]))
        margin = 0
        while not claim.is_proved([*self.domain, *(wall - margin for wall in walls)]):
            if claim.doubt is not None and margin >= _SURE_MARGIN:
                raise claim.doubt
            if (margin := 2 * margin + 1) > 4 * limits.dispersion:
                raise InternalError("a recurrence fails deep inside the chamber for which it was derived")
        bounds = {wall: wall - margin for wall in walls}
        for wall in walls:
            form, stride = bounds.pop(wall), 1
            others = [*self.domain, *bounds.values()]
            if claim.is_proved([*others, form.negation()]):
                continue
            # Only the strip that is gained needs a proof.
            while stride and form.constant < _FARTHEST_BEYOND:
                is_gained = claim.is_proved([*others, form.negation(), form + stride])
                form, stride = (form + stride, 2 * stride) if is_gained else (form, stride // 2)
            bounds[wall] = form
        return [*self.domain, *bounds.values()]

    def _implies(self, forms: Sequence[Affine], consequences: Sequence[Affine]) -> bool:
        return not any(self._polyhedron([*forms, form.negation()]) for form in consequences)

    def _irredundant(self, forms: Sequence[Affine]) -> list[Affine]:
        """Return the least value of each integer, and those other inequalities that say more."""
        kept = [form for form in self._polyhedron(forms).forms if not form.is_constant]
        for form in kept[len(self.setting.active) :]:
            if self._implies(rest := [other for other in kept if other != form], [form]):
                kept = rest
        return kept
