"""Constants such as `log(2)`, `zeta(3)` and `abs(x)`: by what the frame has if that is possible, else as generators."""

from __future__ import annotations

from fractions import Fraction

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.factored import Factored
from ..constants.balls import is_nonzero
from ..constants.logarithms import relation
from ..constants.special_values import special_value
from ..errors import NotHypergeometricError, TelescopeError, UndecidedError, shortened
from ..syntax import functions as fn
from ..syntax.nodes import PI, ZERO, Algebraic, Call, Node, Number, add, is_call
from ..syntax.radicals import IMAGINARY_UNIT
from .branches import sign_in
from .protocols import Reading


def read_constant(reader: Reading, node: Call) -> Factored:
    """Return a function that is no quotient of gamma functions as an element of the field, if it is a constant."""
    frame = reader.frame
    if node.function.ball is None or not node.names().isdisjoint(frame.variables):
        raise NotHypergeometricError(f"{shortened(node)} is not hypergeometric")
    arguments = list(map(reader.rational, node.arguments))
    known = [g.base for g in frame.generators if is_call(g.base, node.function)]
    for other in known:
        if list(map(reader.rational, other.arguments)) == arguments:
            return reader.generator(other)
    constant = Call(node.function, tuple(map(frame.node, arguments)))
    if (value := _by_others(reader, constant, known)) is not None:
        return reader.factored(value)
    # A generator is divided by without a further check, so it must be finite and not 0.
    if not is_nonzero(constant):
        raise UndecidedError(f"cannot tell whether {shortened(node)} is 0 or infinite: put a parameter in its place")
    return reader.generator(constant)


def _by_others(reader: Reading, constant: Call, known: list[Call]) -> Node | None:
    match constant:
        case Call(fn.ABS, (x,)) if x == ZERO or (direction := sign_in(reader.frame, x)):
            return x if x == ZERO or direction == 1 else -x
        case Call(fn.ABS, (Algebraic(value),)):
            return reader.frame.node(reader.frame.number(QQbar(abs(value))))
        case Call(fn.LOG, (x,)) if x == ZERO:
            raise TelescopeError(f"{constant} is undefined")
        case Call(fn.LOG, (Number(value) | Algebraic(value),)):
            return _logarithm(value, known)
    return None if constant.names() else special_value(constant)


def _logarithm(value: object, known: list[Call]) -> Node | None:
    """Write the logarithm of an algebraic number by `pi*I` and by those of the frame, if it can be."""
    logarithms: dict[Node, object] = {PI * IMAGINARY_UNIT: -1}
    logarithms |= {x: x.arguments[0].value for x in known if isinstance(x.arguments[0], Number | Algebraic)}
    numbers = [QQ(x) if isinstance(x, Fraction) else x for x in (value, *logarithms.values())]
    own, *others = relation(numbers) or [0]
    return add(Fraction(-e, own) * x for x, e in zip(logarithms, others, strict=True) if e) if own else None
