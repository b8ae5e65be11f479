"""
The parts of a term that are 0, which a formal reading cannot see.

To the reader ``binomial(1 - k, 1 - k)`` is 1 and ``1/factorial(-1)`` is a constant like any other. In truth the first
is 0 for large `k`, and the second always.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..errors import NotHypergeometricError, UndecidedError, shortened
from ..syntax.nodes import ZERO, Add, Call, Mul, Node, Number, Power, Symbol, add
from .gammas import check_base
from .quotients import reading
from .reader import Reader
from .values import ResidueClassNeeded, Value, Values


def everywhere(node: Node, variables: Sequence[str], q: Node | None) -> Value:
    """Return a term without the parts that a constant factor makes 0, and whether such a factor is a pole."""
    calls = [x for x in node.calls() if x.names().isdisjoint(variables)]
    if not calls:
        return Value(node)
    return reading(variables, [node], q, lambda reader: _pruned(node, _singular(reader, calls)))


def eventually(node: Node, k: str, q: Node | None) -> Value:
    """Return a term in ``k`` without the parts that are 0 for all large ``k``, and whether it is undefined there."""
    if not node.calls():
        return Value(node)
    return reading((k,), [node], q, lambda reader: _eventually(reader, node, Symbol(k)))


def _eventually(reader: Reader, node: Node, k: Symbol) -> Value:
    try:
        return _pruned(node, _singular(reader, node.calls()))
    except ResidueClassNeeded as needed:
        modulus = needed.modulus
    # In gamma(-k/2)*gamma((1 - k)/2) the factors take turns at having a pole, so each class is asked by itself.
    classes = [node.substitute({k.name: modulus * k + r}) for r in range(modulus)]
    values = [_eventually(reader, x, k) for x in classes]
    if any(value.pole for value in values):
        return Value(node, pole=True)
    if all(value.zero for value in values):
        return Value(ZERO, zero=True)
    if [value.node for value in values] != classes:
        raise UndecidedError(f"parts of {shortened(node)} vanish by the residue of {k} modulo {modulus}: split it so")
    return Value(node)


def _singular(reader: Reader, calls: list[Call]) -> dict[Node, Value]:
    """Return the calls that are 0 or a pole for all large values of the last variable."""
    values, found = Values(reader), dict[Node, Value]()
    for call in calls:
        if call.base is not None:
            check_base(reader, call, call.base)
        try:
            if not call.names().isdisjoint(reader.frame.variables):
                reader.product(call)  # this settles the base of a q-function
            value = values(call)
        except (NotHypergeometricError, UndecidedError):
            # Such as binomial(k^2, 2), or a delta at a generic parameter: the formal reading is all there is to it.
            continue
        if value.zero or value.pole:
            found[call] = value
    return found


def _pruned(node: Node, singular: Mapping[Node, Value]) -> Value:
    """Carry zeros and poles up the tree. What is 0 becomes ``ZERO``, and all else stays as it is written."""
    if not singular:
        return Value(node)
    match node:
        case Call() if node in singular:
            value = singular[node]
        case Mul(factors):
            value = Value.times(*(_pruned(x, singular) for x in factors))
        case Power(base, Number(e)) if e.denominator == 1:
            inner = _pruned(base, singular)
            value = inner._replace(node=base if inner.zero else inner.node).power(int(e))
        case Add(terms):
            parts = [_pruned(x, singular) for x in terms]
            pole = any(x.pole for x in parts)  # then the reciprocal has no value either
            value = Value(add(x.node for x in parts), pole or all(x.zero for x in parts), pole)
        case _:
            value = Value(node.map(lambda child: _pruned(child, singular).node))
    return value._replace(node=node if value.pole else ZERO if value.zero else value.node)
