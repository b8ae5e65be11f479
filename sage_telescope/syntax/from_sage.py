"""Read what a user passes as a term, a bound, a variable or a relation into a syntax tree."""

from __future__ import annotations

import math
import numbers
import operator
import sys
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any

from sage.rings.infinity import MinusInfinity, PlusInfinity
from sage.rings.integer import Integer
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.qqbar import QQbar
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RR
from sage.structure.element import Element, Expression
from sage.structure.factorization import Factorization
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg

from ..errors import TelescopeError, shortened, warn
from ..size_limits import bounded_recursion, limits
from .named_constants import CONSTANTS
from .nodes import INFINITY, Algebraic, Constant, Node, Sum, Symbol, add, as_node, fresh_name, multiply
from .parser import Relation, parse, parse_relations
from .radicals import IMAGINARY_UNIT, fraction
from .rising_factorials import pair_gammas
from .series import SERIES, Argument, series
from .spellings import apply
from .stated_recurrences import with_definitions
from .tokens import float_refusal, normal_name

_DECLARE = "declare it with var(), or give its name as a string"
_SAGE_CONSTANTS = {"e": Constant("e")} | {x: CONSTANTS[x] for x in ("pi", "euler_gamma", "catalan", "golden_ratio")}
_SYMPY_CONSTANTS = {"Exp1": Constant("e"), "ImaginaryUnit": IMAGINARY_UNIT, "NegativeInfinity": -INFINITY}
_SYMPY_CONSTANTS |= {x: CONSTANTS[x] for x in ("Pi", "EulerGamma", "Catalan", "GoldenRatio", "Infinity")}
_SIGNS = {
    operator.eq: "==",
    operator.ne: "!=",
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
}


def _parse(text: str, variables: tuple[str, ...]) -> Node:
    head, sequences = with_definitions(text)
    return parse(head, variables, sequences)


def text_relations(text: str, variables: tuple[str, ...]) -> list[Relation]:
    """Return the links of a chain of relations, which may be followed by definitions of sequences."""
    head, sequences = with_definitions(text)
    return parse_relations(head, variables, sequences)


def read(value: Any, variables: tuple[str, ...] = ()) -> Node:
    """Return the tree of a string, a number, a Sage or SymPy expression or a ring element."""
    if isinstance(value, Node):
        return value
    walker = _Walker(variables)
    with bounded_recursion():
        node = _parse(value, variables) if isinstance(value, str) else walker.read(value, 0)
    if walker.floats:
        raise float_refusal(walker.floats)
    return node


def read_equation(value: Any, variables: tuple[str, ...] = ()) -> tuple[Node, Node]:
    """Return the two sides of an equation: a string with ``==`` or ``=``, a relation of Sage, or SymPy's ``Eq``."""
    match _relations(value, variables):
        case [(left, "==", right)]:
            return left, right
    raise TelescopeError(f"{shortened(value)} is not one equation: write left == right")


def read_inequality(value: Any, unequal: bool = False) -> list[Relation]:
    """Return an inequality as ``(left, sign, right)`` in a list; a chain such as ``'0 < x <= 1'`` gives several."""
    if unequal and isinstance(value, str) and value.count(" != ") == 1:  # with both spaces it is no factorial
        left, right = value.split(" != ")
        return [(read(left), "!=", read(right))]
    links = _relations(value, ())
    if not links or any(sign == "==" or sign == "!=" and not unequal for _, sign, _ in links):
        raise TelescopeError(f"{shortened(value)} is not an inequality: write it with <, <=, > or >=")
    return links


def _relations(value: Any, variables: tuple[str, ...]) -> list[Relation]:
    if isinstance(value, str):
        with bounded_recursion():
            return text_relations(value, variables)
    if isinstance(value, bool) or _is_sympy(value) and value.is_Boolean and value.is_Atom:
        raise TelescopeError(
            f"the relation arrived as {value}, since it was decided on the way (SymPy's == only compares the forms): "
            "give it as a string, or as sympy.Eq(left, right, evaluate=False)"
        )
    if isinstance(value, Expression) and value.is_relational():
        sign, sides = _SIGNS[value.operator()], value.operands()
    elif _is_sympy(value) and value.is_Relational:
        sign, sides = value.rel_op, value.args
    else:
        return []
    left, right = (read(side, variables) for side in sides)
    return [(left, sign, right)]


def warn_of_zero_term(term: Any) -> None:
    """Warn of Sage's 0 as a term. It may be meant, or be an earlier result, but is often what is left of a term."""
    if isinstance(term, Expression) and term.is_trivial_zero() or isinstance(term, Integer | Rational) and not term:
        warn(
            "the term is taken to be 0. If Sage rewrote a factor such as rising_factorial(-3, k) or "
            "binomial(k - 1, k), use pochhammer or hold=True, or give the term as a string ('0' if it is meant)",
        )


def variable_name(value: Any) -> str:
    """Return the name of a symbol or a ring generator; a string is its own name."""
    if isinstance(value, str):
        if name := normal_name(value):
            return name
    elif isinstance(value, tuple | list):
        raise TelescopeError(f"{shortened(value)} is not a variable: give it alone here; DefiniteSum takes bounds")
    elif not isinstance(value, Element | Node | numbers.Number) and not _is_sympy(value):
        raise TelescopeError(f"{_described(value)} is not a variable: {_DECLARE}")
    elif isinstance(node := read(value), Symbol):
        return node.name
    raise TelescopeError(f"{shortened(repr(value))} is not a variable: {_DECLARE}")


def _described(value: Any) -> str:
    name = getattr(value, "__name__", None)
    return f"the function {name}" if callable(value) and name else f"an object of type {type(value).__name__}"


def _is_sympy(value: Any) -> bool:
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


class _Walker:
    """Walks other systems' trees, and collects the floats in them so that one message can name them all."""

    def __init__(self, variables: tuple[str, ...]) -> None:
        self.variables = variables
        self.floats: dict[str, Fraction | None] = {}

    def read(self, value: Any, depth: int) -> Node:
        limits._check("nesting", depth // 3, "the expression")  # one pair of brackets holds a sum of products of powers
        if isinstance(value, Expression):
            return self._expression(value, depth)
        if _is_sympy(value):
            return self._sympy(value, depth)
        if isinstance(value, Element):
            return self._element(value, depth)
        if isinstance(value, Factorization):
            return multiply(self.read(p, depth + 1) ** int(e) for p, e in [(value.unit(), 1), *value])
        if isinstance(value, numbers.Rational) and not isinstance(value, bool):
            return as_node(Fraction(int(value.numerator), int(value.denominator)))
        if isinstance(value, float | complex):
            return self._float(value)
        raise TelescopeError(f"{_described(value)} is no term: give a string, a symbolic expression or a ring element")

    def _all(self, values: Iterable[Any], depth: int) -> list[Node]:
        return [self.read(value, depth + 1) for value in values]

    def _float(self, value: Any) -> Node:
        if value in (math.inf, -math.inf):
            return INFINITY if value > 0 else -INFINITY
        try:
            exact = fraction(RR(value).simplest_rational())
        except (TypeError, ValueError):
            exact = None
        self.floats[str(value if exact is None else float(value))] = exact
        return Symbol("float")  # a placeholder: the tree is never returned

    def _summand(self, value: Any, indices: list[str], depth: int) -> Node:
        """Read what stands inside sums, whose indices are variables there."""
        outside = self.variables
        self.variables = tuple(dict.fromkeys([*indices, *outside]))
        node = self.read(value, depth + 1)
        self.variables = outside
        return node

    def _call(self, name: str, operands: Iterable[Any], depth: int) -> Node:
        """Read a function that Sage or SymPy defines. Only a series takes lists, which both hold as tuples."""
        arguments: list[Argument] = []
        for operand in operands:
            if isinstance(operand, Expression) and operand.operator() is tuple:
                arguments.append(self._all(operand.operands(), depth))
            elif _is_sympy(operand) and isinstance(operand, sys.modules["sympy"].Tuple):
                arguments.append(self._all(operand.args, depth))
            else:
                arguments.append(self.read(operand, depth + 1))
        if name in SERIES:
            return series(name, arguments, self.variables)
        flat = [node for x in arguments for node in (x if isinstance(x, list) else [x])]
        return apply(name, flat, self.variables)

    def _expression(self, value: Any, depth: int) -> Node:
        head = value.operator()
        if head is None:
            if value.is_symbol():
                return _symbol(value._repr_().rpartition("|--> ")[2])
            atom = value.pyobject()
            return self.read(atom, depth) if value.is_numeric() or value.is_infinity() else _constant(atom.name())
        if value.is_relational():
            raise TelescopeError(f"{shortened(value)} is a relation, not a term: give its two sides apart")
        operands = value.operands()
        if head is add_vararg:
            return add(self._all(operands, depth))
        if head is mul_vararg:
            return pair_gammas(multiply(self._all(operands, depth)), self.variables)
        if head is operator.pow:
            return operator.pow(*self._all(operands, depth))
        if hasattr(head, "_tree_"):  # a symbolic function of the package that is more than a name
            return head._tree_(operands, lambda operand: self.read(operand, depth + 1))
        name = head.name() if hasattr(head, "name") else str(head)
        if isinstance(head, SymbolicFunction) or not _comes_from(head, "sage", "sage_telescope"):
            raise _own_function(name, value, self.variables)
        if name == "sum":
            term, index, *bounds = operands
            k = variable_name(index)
            return Sum(self._summand(term, [k], depth), k, *self._all(bounds, depth))
        return self._call(name, operands, depth)

    def _sympy(self, value: Any, depth: int) -> Node:
        name = type(value).__name__
        if value.is_Symbol:
            if not value.is_commutative:
                raise TelescopeError(f"the symbol {shortened(value)} does not commute, and every parameter here does")
            return _symbol(str(value))
        if not _comes_from(value, "sympy"):
            raise _own_function(name, value, self.variables)
        if value.is_Rational:
            return as_node(Fraction(int(value.p), int(value.q)))
        if value.is_Float:
            return self._float(float(value))
        if name in _SYMPY_CONSTANTS:
            return _SYMPY_CONSTANTS[name]
        if value.is_Poly or name in ("Lambda", "UnevaluatedExpr"):
            return self.read(value.as_expr() if value.is_Poly else value.args[-1], depth + 1)
        if not value.args or value.is_Relational:
            raise TelescopeError(f"{shortened(value)} cannot stand in a term")
        if name == "Sum":
            return self._sympy_sum(value, depth)
        if value.is_Add:
            return add(self._all(value.args, depth))
        if value.is_Mul:
            return pair_gammas(multiply(self._all(value.args, depth)), self.variables)
        if value.is_Pow:
            return operator.pow(*self._all(value.args, depth))
        return self._call(name, value.args, depth)

    def _sympy_sum(self, value: Any, depth: int) -> Node:
        """Read SymPy's ``Sum``, whose first range is the innermost."""
        sympy = sys.modules["sympy"]
        limits._check("nesting", depth // 3 + len(value.limits), "the expression")
        # A dummy index is another symbol than any of its name, so it needs a name of its own.
        for dummy in [x for x in value.variables if x.is_Dummy]:
            taken = {str(x) for x in value.atoms(sympy.Symbol)}.union(self.variables)
            value = value.xreplace({dummy: sympy.Symbol(fresh_name("k", taken), **dummy.assumptions0)})
        indices = [variable_name(x) for x in value.variables]
        node = self._summand(value.function, indices, depth)
        for index, (_, lo, hi) in zip(indices, value.limits, strict=True):
            node = Sum(node, index, *self._all((lo, hi), depth))
        return node

    def _element(self, value: Any, depth: int) -> Node:
        parent = value.parent()
        if isinstance(value, PlusInfinity | MinusInfinity):
            return INFINITY if value > 0 else -INFINITY
        if QQ.has_coerce_map_from(parent):
            return as_node(fraction(value))
        if isinstance(value, Polynomial | MPolynomial | LaurentPolynomial):
            return self._polynomial(value, depth)
        if isinstance(parent, NumberField) or QQbar.has_coerce_map_from(parent):
            return _algebraic(QQbar(value) if QQbar.has_coerce_map_from(parent) else _embedding(parent)(value))
        if isinstance(value, numbers.Complex) or hasattr(value, "imag") and not parent.is_exact():
            return self._float(value)
        if hasattr(value, "numerator") and hasattr(parent, "is_field") and parent.is_field():
            parts = value.numerator(), value.denominator()
            if isinstance(parts[0], Polynomial | MPolynomial):
                return operator.truediv(*self._all(parts, depth))
        raise TelescopeError(
            f"{shortened(value)} is an element of {parent}: a term must be exact, and in characteristic zero"
        )

    def _polynomial(self, value: Any, depth: int) -> Node:
        symbols = [_symbol(name) for name in value.parent().variable_names()]
        terms = []
        for key, c in value.dict().items():
            exponents = [int(key)] if isinstance(key, numbers.Integral) else list(map(int, key))
            powers = [x**e for x, e in zip(symbols, exponents, strict=True) if e]
            terms.append((sum(exponents), multiply([self.read(c, depth + 1), *powers])))
        return add(term for _, term in sorted(terms, key=lambda pair: -pair[0]))


def _comes_from(value: Any, *packages: str) -> bool:
    """Tell whether the class of a value is defined in one of the packages, and so means what its name says."""
    return str(type(value).__module__).partition(".")[0] in packages


def _own_function(name: str, value: Any, variables: tuple[str, ...]) -> TelescopeError:
    cure = f"for a product, write {name}*(...)" if name in variables else "if a known function is meant, give a string"
    return TelescopeError(
        f"unknown function {shortened(name)} in {shortened(value)}: it is your own, and its name says nothing; {cure}"
    )


def _symbol(name: str) -> Symbol:
    if normal_name(name) is None or not name.isidentifier():
        raise TelescopeError(
            f"the name '{shortened(name)}' is not a letter followed by letters, digits and underscores"
        )
    return Symbol(name)


def _constant(name: str) -> Node:
    if name not in _SAGE_CONSTANTS:
        raise TelescopeError(f"the constant {name} cannot stand in a term: write a parameter in its place")
    return _SAGE_CONSTANTS[name]


def _algebraic(value: Any) -> Node:
    parts = value.real(), value.imag()
    if all(part in QQ for part in parts):
        real, imaginary = map(fraction, parts)
        return imaginary * IMAGINARY_UNIT + real if imaginary else as_node(real)
    return Algebraic(value)


@cache
def _embedding(field: Any) -> Any:
    """Embed a number field that has no embedding: take the roots that are greatest in real, then imaginary part."""
    return max(field.embeddings(QQbar), key=lambda f: [(f(x).real(), f(x).imag()) for x in field.gens()])
