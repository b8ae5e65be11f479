"""Print a syntax tree in the syntax that the parser reads."""

from __future__ import annotations

from sage.symbolic.ring import SR

from .syntax import Add, Algebraic, Call, Constant, Mul, Node, Number, Power, Symbol

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def text(node: Node) -> str:
    return _text(node)[0]


def _wrapped(node: Node, level: int) -> str:
    string, own = _text(node)
    return string if own >= level else f"({string})"


def _text(node: Node) -> tuple[str, int]:
    """Return the text and how tightly it binds."""
    match node:
        case Number(value):
            return str(value), _SUM if value < 0 else _ATOM if value.denominator == 1 else _PRODUCT
        case Constant("e"):
            return "exp(1)", _ATOM
        case Symbol(name) | Constant(name):
            return name, _ATOM
        case Algebraic(value):
            string = str(SR(value.radical_expression()))
            return string, _ATOM if string == "I" else _SUM
        case Call(function, arguments):
            return f"{function}({', '.join(map(text, arguments))})", _ATOM
        case Add(terms):
            first, *rest = map(text, terms)
            return first + "".join(f" - {s[1:]}" if s[0] == "-" else f" + {s}" for s in rest), _SUM
        case Power(Constant("e"), exponent):
            return f"exp({text(exponent)})", _ATOM
        case Power(base, exponent) if not _divides(node):
            return f"{_wrapped(base, _ATOM)}^{_wrapped(exponent, _ATOM)}", _POWER
    return _product(node.factors if isinstance(node, Mul) else (node,))


def _divides(node: Node) -> bool:
    return isinstance(node, Power) and isinstance(node.exponent, Number) and node.exponent.value < 0


def _product(factors: tuple[Node, ...]) -> tuple[str, int]:
    sign, above, below = "", [], []
    for factor in factors:
        if isinstance(factor, Number):
            sign = "-" if (factor.value < 0) != bool(sign) else ""
            above += [str(abs(factor.value.numerator))] * (abs(factor.value.numerator) != 1)
            below += [str(factor.value.denominator)] * (factor.value.denominator != 1)
        elif isinstance(factor, Power) and _divides(factor):
            below.append(_wrapped(factor.base**-factor.exponent, _POWER))
        else:
            above.append(_wrapped(factor, _POWER))
    string = sign + ("*".join(above) or "1")
    if below:
        string += "/" + (below[0] if len(below) == 1 else f"({'*'.join(below)})")
    return string, _SUM if sign else _PRODUCT
