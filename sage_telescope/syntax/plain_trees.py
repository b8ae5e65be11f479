"""Trees as nested lists of strings and integers. Saved data holds these, so their form is frozen."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ..arithmetic.tables import element_from_table, element_table, ring_from_table
from . import functions as fn
from .defined import Defined, Rule
from .nodes import Add, Algebraic, Call, Constant, Mul, Node, Number, Power, Sum, Symbol


def plain_tree(node: Node) -> Any:
    """Return a tree as a name, an integer, or a list that starts with a tag."""
    match node:
        case Symbol(name):
            return name
        case Number(value):
            return value.numerator if value.denominator == 1 else ["/", value.numerator, value.denominator]
        case Constant(name):
            return ["constant", name]
        case Algebraic(value):
            return ["algebraic", element_table(value)]
        case Sum(term, index, lo, hi):
            return ["sum", plain_tree(term), index, plain_tree(lo), plain_tree(hi)]
        case Call(Defined() as record, arguments):
            return ["defined", plain_record(record), *map(plain_tree, arguments)]
    head = str(node.function) if isinstance(node, Call) else {Add: "+", Mul: "*", Power: "^"}[type(node)]
    return [head, *map(plain_tree, node.children())]


def restored_tree(tree: Any) -> Node:
    """Undo :func:`plain_tree`."""
    match tree:
        case str():
            return Symbol(tree)
        case int():
            return Number(Fraction(tree))
        case ["/", numerator, denominator]:
            return Number(Fraction(numerator, denominator))
        case ["constant", name]:
            return Constant(name)
        case ["algebraic", table]:
            return Algebraic(element_from_table(ring_from_table(["QQbar"]), table))
        case ["sum", term, index, lo, hi]:
            return Sum(restored_tree(term), index, restored_tree(lo), restored_tree(hi))
        case ["defined", record, *arguments]:
            return Call(restored_record(record), tuple(map(restored_tree, arguments)))
    head, children = tree[0], tuple(map(restored_tree, tree[1:]))
    if head in ("+", "*"):
        return Add(children) if head == "+" else Mul(children)
    return Power(*children) if head == "^" else Call(fn.named(head), children)


def plain_record(record: Defined) -> Any:
    """Return the definition of a user's own sequence."""
    n, coefficients, rhs, values = record.rule
    return [str(record), n, [*map(plain_tree, coefficients)], plain_tree(rhs), [[i, plain_tree(x)] for i, x in values]]


def restored_record(data: Any) -> Defined:
    """Undo :func:`plain_record`."""
    name, n, coefficients, rhs, values = data
    trees = tuple((i, restored_tree(x)) for i, x in values)
    return Defined(name, Rule(n, tuple(map(restored_tree, coefficients)), restored_tree(rhs), trees))
