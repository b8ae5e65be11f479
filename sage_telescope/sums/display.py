"""Write sequences as syntax trees."""

from __future__ import annotations

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction
from ..difference.automorphism import QShift
from ..errors import TelescopeError
from ..terms.syntax import Node, Symbol, add, call, multiply
from .sequences import Sequence, SequenceSpace


def sequence_node(sequence: Sequence) -> Node:
    """Return a tree whose values are those of the sequence for all large `n`."""
    space, modulus = sequence.space, sequence.modulus
    n, summands = Symbol(space.variable), []
    for residue, terms in enumerate(sequence.classes):
        node = add(space.reader.frame.node(Factored.of(f)) * _product(space, kernel) for kernel, f in terms.items())
        if modulus > 1 and terms:
            indicator = call("floor", (n - residue) / modulus) - call("floor", (n - residue - 1) / modulus)
            node = indicator * node.substitute({n.name: call("floor", n / modulus)})
        summands.append(node)
    return add(summands)


def _product(space: SequenceSpace, kernel: Factored) -> Node:
    """Return `K(0) * ... * K(m-1)`."""
    frame, m, factors = space.reader.frame, Symbol(space.variable), []
    for sigma in space.reader.shifts(space.variable):
        while moving := [p for p in kernel.factors if p.degrees[sigma.index]]:
            if not isinstance(sigma, QShift):
                p, e = moving[0], kernel.factors[moving[0]]
                constant, leading = (
                    RationalFunction(space.ring, c) for c in space.ring.coefficients(p.polynomial, sigma.index)
                )
                factors.append(call("pochhammer", frame.node(constant / leading), m) ** e)
                kernel /= Factored.of(sigma.variable + constant / leading) ** e
            elif sigma.is_special(p := moving[0]):
                factors.append(frame.node(sigma.q) ** (m * (m - 1) / 2 * kernel.factors[p]))
                kernel /= Factored.power(p, kernel.factors[p])
            else:
                d, c, p = max(
                    ((*_binomial(sigma, p), p) for p in moving if not sigma.is_special(p)), key=lambda x: x[0]
                )
                factors.append(call("qpochhammer", frame.node(c), frame.node(sigma.q**d), m) ** kernel.factors[p])
                kernel /= Factored.of(1 - c * sigma.variable**d) ** kernel.factors[p]
    return multiply([*factors, *([] if kernel.expand() == 1 else [frame.node(kernel) ** m])])


def _binomial(sigma, p):  # type: ignore[no-untyped-def]
    """Return the least `d`, and `c`, such that ``p`` divides `1 - c*x^d`."""
    *lower, leading = RationalFunction(p.ring, p.polynomial).coefficients(sigma.index)
    rest = [leading**0] + [leading * 0] * (len(lower) - 1)
    for d in range(1, 1000):
        rest = [b - rest[-1] * a / leading for a, b in zip(lower, [leading * 0, *rest[:-1]], strict=True)]
        if not any(rest[1:]):
            return d, ~rest[0]
    raise TelescopeError(f"a product over {p} cannot be written with q-Pochhammer symbols")
