"""The names that Sage, SymPy, Maple, Mathematica and Maxima give to functions, rewritten into those of the syntax."""

from __future__ import annotations

import difflib
import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ..arithmetic.number_fields import conjugates
from ..errors import TelescopeError, shortened
from ..size_limits import limits
from . import functions as fn
from .nodes import (
    INFINITY,
    ONE,
    Algebraic,
    Call,
    Constant,
    Node,
    Number,
    Power,
    Symbol,
    add,
    as_node,
    call,
    is_call,
    linear_form,
    multiply,
)
from .radicals import fraction

_HALF, _Q = Fraction(1, 2), Symbol("q")


class _Spelling(NamedTuple):
    usage: str
    arities: Sequence[int]
    build: Callable[..., Node]


def _double_factorial(m: Node) -> Node:
    form = linear_form(m)
    constant = form.pop(ONE, Fraction(0))
    if constant.denominator != 1 or any(c % 2 for c in form.values()):
        raise TelescopeError(
            f"the double factorial of {shortened(m)} depends on a parity, so it is not hypergeometric: "
            "split the sum by parity, or write (m!)! for a factorial taken twice"
        )
    # With h = ceil(m/2), (2h)!! is 2^h h! and (2h - 1)!! is 2^h (1/2)_h.
    half = add(c / 2 * x for x, c in form.items()) + math.ceil(constant / 2)
    rest = call(fn.POCHHAMMER, _HALF, half) if constant % 2 else call(fn.FACTORIAL, half)
    return as_node(2) ** half * rest


def _multinomial(*parts: Node) -> Node:
    totals = list(itertools.accumulate(parts))
    return multiply(call(fn.BINOMIAL, total, part) for total, part in zip(totals[1:], parts[1:], strict=True))


def _multinomial_of_parts(*parts: Node) -> Node:
    if len(parts) > 2 and not linear_form(parts[0] - add(parts[1:])):
        raise TelescopeError(
            f"multinomial({shortened(parts[0])}, ...) is ambiguous: Maple lists the total first and Sage does not; "
            "write Multinomial[...] with the parts alone"
        )
    return _multinomial(*parts)


def _qpochhammer(a: Node, base: Node | None = None, length: Node = INFINITY) -> Node:
    return call(fn.QPOCHHAMMER, a, a if base is None else base, length)


def _extremum(function: fn.Function, *arguments: Node) -> Node:
    return reduce(partial(call, function), arguments)


def _logarithm(x: Node, base: Node | None = None) -> Node:
    return call(fn.LOG, x) if base is None else call(fn.LOG, x) / call(fn.LOG, base)


def _maples_zeta(*arguments: Node) -> Node:
    """Read ``Zeta(s)``, and ``Zeta(0, s, a)``, whose first argument counts derivatives."""
    if len(arguments) == 3 and arguments[0] != as_node(0):
        raise TelescopeError("the derivatives of the zeta function are not known: write hurwitz_zeta(s, a)")
    return call(fn.ZETA, *arguments) if len(arguments) == 1 else call(fn.HURWITZ_ZETA, *arguments[1:])


def _by_arity(functions: Sequence[fn.Function], *arguments: Node) -> Node:
    return call(next(f for f in functions if f.arity == len(arguments)), *arguments)


def _as_in_table() -> dict[str, _Spelling]:
    """Return the spellings that rewrite nothing. Two functions may share one, as `L_m` and `L_m^a` do."""
    meanings: dict[str, list[fn.Function]] = {}
    for function in fn.TABLE.values():
        for name in function.spellings if function.kind is not fn.Kind.NOTATION else ():
            meanings.setdefault(name, []).append(function)
    return {
        name: _Spelling(functions[0].usage, [f.arity for f in functions], partial(_by_arity, functions))
        for name, functions in meanings.items()
    }


def _with_default(function: fn.Function, last: Node) -> dict[str, _Spelling]:
    """Return the spellings of a function whose last argument may be left out."""

    def build(*arguments: Node) -> Node:
        return call(function, *(*arguments, last)[: function.arity])

    return {" ".join(function.spellings): _Spelling(function.usage, [function.arity - 1, function.arity], build)}


def _root_of(polynomial: Node, index: Node) -> Node:
    """Return a root of a polynomial that is written out in one name. They are counted from 0, from left to right."""
    coefficients = {}
    for monomial, c in linear_form(polynomial).items():
        match monomial:
            case Number() | Symbol():
                coefficients[int(monomial != ONE)] = c
            case Power(Symbol(), Number(e)) if e.denominator == 1 and e > 1:
                limits._check("algebraic_degree", int(e), polynomial)
                coefficients[int(e)] = c
            case _:
                raise TelescopeError(f"root_of needs a polynomial that is multiplied out, not {shortened(polynomial)}")
    univariate = len(polynomial.names()) == 1 and coefficients
    roots = conjugates(QQ["x"]({e: QQ(c) for e, c in coefficients.items()})) if univariate else []
    for i, root in enumerate(roots):
        if index == as_node(i):
            return as_node(fraction(root)) if root in QQ else Algebraic(root)
    raise TelescopeError(f"{shortened(polynomial)} has no root with the index {shortened(index)}")


def _qgamma(x: Node, base: Node = _Q) -> Node:
    return call(fn.QFACTORIAL, x - 1, base)


def _qfac(*arguments: Node) -> Node:
    """Read qZeil's ``qfac[a, q, m]``, and its short form ``qfac[q, m]`` for `(q; q)_m`."""
    return _qpochhammer(*arguments) if len(arguments) == 3 else _qpochhammer(arguments[0], *arguments)


def _directed_infinity(direction: Node) -> Node:
    if direction not in (ONE, -ONE):
        raise TelescopeError(f"DirectedInfinity[{shortened(direction)}] is no end of the real line: write oo or -oo")
    return direction * INFINITY


_ANY = range(1, 100)
_REWRITTEN = {
    **_with_default(fn.QBINOMIAL, _Q),
    **_with_default(fn.QFACTORIAL, _Q),
    **_with_default(fn.HARMONIC, ONE),
    **{" ".join(f.spellings): _Spelling("x, y, ...", _ANY, partial(_extremum, f)) for f in (fn.MIN, fn.MAX)},
    "falling_factorial FallingFactorial FactorialPower ff": _Spelling(
        "a, m", [2], lambda a, m: call(fn.POCHHAMMER, a - m + 1, m)
    ),
    "factorial2 Factorial2 doublefactorial double_factorial": _Spelling("m", [1], _double_factorial),
    "catalan_number catalan Catalan CatalanNumber": _Spelling(
        "m", [1], lambda m: call(fn.BINOMIAL, 2 * m, m) / (m + 1)
    ),
    "multinomial": _Spelling("k1, k2, ...", _ANY, _multinomial_of_parts),
    "Multinomial": _Spelling("k1, k2, ...", _ANY, _multinomial),
    "beta Beta": _Spelling("x, y", [2], lambda x, y: call(fn.GAMMA, x) * call(fn.GAMMA, y) / call(fn.GAMMA, x + y)),
    "QPochhammer qPochhammer": _Spelling("a, q, length", [1, 2, 3], _qpochhammer),
    "qfac": _Spelling("a, q, length", [2, 3], _qfac),
    "q_pochhammer": _Spelling("length, a, q", [2, 3], lambda m, a, base=_Q: _qpochhammer(a, base, m)),
    "qgamma QGAMMA QGamma qGamma qGAMMA q_gamma": _Spelling("x, q", [1, 2], _qgamma),
    "q_int QBrackets qBrackets qbrackets": _Spelling("m, q", [1, 2], lambda m, base=_Q: (1 - base**m) / (1 - base)),
    "DirectedInfinity": _Spelling("sign", [1], _directed_infinity),
    "sqrt Sqrt": _Spelling("x", [1], lambda x: x**_HALF),
    "root_of": _Spelling("polynomial, index", [2], _root_of),
    "exp Exp": _Spelling("x", [1], lambda x: Constant("e") ** x),
    "log": _Spelling("x", [1, 2], _logarithm),
    "Log": _Spelling("x", [1, 2], lambda *arguments: _logarithm(*reversed(arguments))),
    "Zeta": _Spelling("s", [1, 3], _maples_zeta),
    "dilog": _Spelling("x", [1], partial(call, fn.POLYLOG, 2)),
    "erfc Erfc": _Spelling("x", [1], lambda x: 1 - call(fn.ERF, x)),
    "sec Sec": _Spelling("x", [1], lambda x: 1 / call(fn.COS, x)),
    "csc Csc": _Spelling("x", [1], lambda x: 1 / call(fn.SIN, x)),
    "sech Sech": _Spelling("x", [1], lambda x: 1 / call(fn.COSH, x)),
    "csch Csch": _Spelling("x", [1], lambda x: 1 / call(fn.SINH, x)),
    "ceil ceiling Ceiling": _Spelling("x", [1], lambda x: -call(fn.FLOOR, -x)),
}
FUNCTIONS = _as_in_table() | {name: spelling for names, spelling in _REWRITTEN.items() for name in names.split()}

_REFUSALS = {
    "product prod mul": "write the product with pochhammer(a, m) or qpochhammer(a, q, m)",
    "qphihyperterm": "qhypergeometric_summand gives it",
    "h": "write harmonic(m) for a harmonic number",
    "mod sign sgn bernoulli": "if it is constant, write it as a parameter",
}
_ADVICE = {name: advice for names, advice in _REFUSALS.items() for name in names.split()}


def apply(name: str, arguments: Sequence[Node], variables: Sequence[str] = ()) -> Node:
    """Return the function called ``name`` at ``arguments``, or refuse it."""
    if name not in FUNCTIONS:
        raise unknown_function(name, _shown(name, arguments), variables)
    function = FUNCTIONS[name]
    if len(arguments) not in function.arities:
        raise TelescopeError(f"{_shown(name, arguments)} has the wrong number of arguments: write {_usage(name)}")
    node = function.build(*arguments)
    if node.children() != tuple(arguments):
        check_growth(node, name)
    if is_call(node, fn.QPOCHHAMMER) and _is_swapped(node, set(variables)):
        raise TelescopeError(
            f"the arguments of {_shown(name, arguments)} seem to be swapped: "
            f"write {_usage(fn.QPOCHHAMMER)}, or in Sage's order {_usage('q_pochhammer')}"
        )
    return node


def check_growth(node: Node, name: str) -> None:
    """Bound the size of a rewritten call: an argument may stand twice in it, so nested calls double the size."""
    size = sum(1 for _ in itertools.islice(node.walk(), limits.length + 1))
    limits._check("length", size, f"{name}(...)")


def unknown_function(name: str, shown: str, variables: Sequence[str]) -> TelescopeError:
    """Return the refusal of the call ``shown`` of a function that is not in ``FUNCTIONS``."""
    if name not in variables and (advice := _ADVICE.get(name.lower())):
        return TelescopeError(f"{shown} is not hypergeometric as it stands: {advice}")
    # A function with q is no misspelling of the one without it.
    alike = [known for known in FUNCTIONS if (known[0] in "qQ") == (name[0] in "qQ")]
    close = difflib.get_close_matches(name[:30], alike, n=1, cutoff=0.75) if len(name) > 2 else []
    advice = f"did you mean {_usage(close[0])}?" if close else f"for a product, write {shortened(name)}*(...)"
    return TelescopeError(f"unknown function {shortened(name)} in {shown}: {advice}")


def _usage(name: str) -> str:
    return f"{name}({FUNCTIONS[name].usage})"


def _shown(name: str, arguments: Sequence[Node]) -> str:
    return shortened(f"{name}({', '.join(map(str, arguments))})")


def _is_swapped(symbol: Call, variables: set[str]) -> bool:
    """Tell whether a variable or the base stands in the wrong place of a `q`-Pochhammer symbol."""
    a, base, length = symbol.arguments
    if length.names() & variables:
        return False
    if "q" in length.names() - base.names() - variables:
        return True
    plain = {x.name for node in (a, base) for x in linear_form(node) if isinstance(x, Symbol)}
    return bool(plain & variables and length.names())
