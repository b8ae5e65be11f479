"""The closed form that a system shows by itself, when its reduction has left no sum."""

from __future__ import annotations

from ..formulas.polynomials import Formula, monomial
from ..ore.vectors import combination
from ..syntax.nodes import Call, Node, Symbol, call
from ..systems.atoms import Generator
from ..systems.cones import Classes, inequalities
from ..systems.generators import Plain
from ..systems.one_integer import SystemSequence
from ..systems.recursive import Member


def by_members(sequence: SystemSequence) -> tuple[Formula, int] | None:
    """Return a sequence as a polynomial in named sequences, and an index from which it is that, if it is seen to be."""
    setting, space = sequence.setting, sequence.space
    (index,), units, n = setting.active, setting.scalars.identity, Symbol(space.variable)
    cone = setting.cone([units[index].slopes])
    try:
        with cone.recording() as needs:
            vector = sequence.tree.at(units, cone)
            if not all(x.is_hypergeometric or isinstance(x, Member | Plain) for atom in vector for x, _ in atom):
                return None
            terms = {atom: tuple(pair for pair in atom if pair[0].is_hypergeometric) for atom in vector}
            shifts = {x: image for x, (image,) in setting.algebra.system(terms.values(), [index], cone).items()}
    except Classes:
        return None
    start = max([0, *(-form.constant for form in inequalities(needs))])

    def tree(x: Generator) -> Node:
        if not isinstance(x, Member):
            return n
        assert isinstance(name := x.sequence.name, Call)
        return call(name.function, x.index.slopes[index] * n + x.index.constant, *name.arguments[1:])

    pieces = []
    for atom, c in vector.items():
        factors = monomial(tree(x) for x, e in atom if not x.is_hypergeometric for _ in range(int(e)))
        (term,) = sequence.term(terms[atom], shifts, start).terms()
        pieces.append((c, {(term.kernel, factors): term.rational}))
    return combination(pieces), start
