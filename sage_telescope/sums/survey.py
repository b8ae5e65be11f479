"""
Read, once and cheaply, everything for which the work on a sum will need a generator.

Only these functions run while the frame can still grow. They suffice because any value of a hypergeometric term is
its value at one point times shift quotients, and every later quantity is rational in values and quotients.
"""

from __future__ import annotations

from functools import partial

from ..sequences.reading import by_classes
from ..syntax.nodes import INFINITY, Call, Node, Symbol, multiply, top_factors
from ..terms.absolute_values import by_signs
from ..terms.parts import Part, parts
from ..terms.products import Product
from ..terms.reader import Reader
from ..terms.values import Values
from .direct import Statement
from .lines import check_binomials, critical_levels
from .steps import similar_groups


def survey_quotients(reader: Reader, statement: Statement) -> None:
    """Take the shift quotients of all parts of a summand, which must be (`q`-)hypergeometric."""
    for _, tree in by_signs(statement.term, reader.frame.variables):
        for node in tree.walk():  # a q-function names the base, which decides what counts as one part
            if isinstance(node, Call) and node.base is not None:
                reader.product(node)
    for part in parts(reader, statement.term, reader.frame.has_base):
        reader.product(part.rational)
        if (term := reader.product(part.core)).rational:
            for variable in reader.frame.variables:
                reader.shift_quotient(term, variable)
            check_binomials(reader, part)


def survey_sum(reader: Reader, statement: Statement, q_case: bool) -> None:
    """Read the constants of a summand, the ratios of its similar parts, and the powers of `q` along its lines."""
    summands = parts(reader, statement.term, q_case)
    for part in summands:
        for node in part.rational, part.core:
            _read_constants(reader, reader.product(node))
    similar_groups(reader, summands, q_case)
    frame, (k, n) = reader.frame, reader.frame.variables
    index = frame.index(frame.base, Symbol(k))
    if index is not None and _meets_slanted_line(reader, statement, summands):
        # Along a line k = slope*n + offset, a root of q^k turns into the same root of q^n.
        frame.power(frame.q_base, Symbol(n), frame.generators[index].unit)


def _meets_slanted_line(reader: Reader, statement: Statement, summands: list[Part]) -> bool:
    n = reader.frame.variables[1]
    if any(n in bound.names() or bound in (INFINITY, -INFINITY) for bound in (statement.lo, statement.hi)):
        return True
    return any(level.n and level.k for part in summands for level in critical_levels(reader, part))


def survey_expression(reader: Reader, node: Node) -> None:
    """Read the quotients and the constants of an expression in `n`, in each of the residue classes that it needs."""
    for part in parts(reader, node, reader.frame.has_base):
        by_classes(partial(_survey_classes, Values(reader), part.node))


def _survey_classes(values: Values, node: Node, modulus: int) -> None:
    reader, n = values.reader, values.variable
    for residue in range(modulus):
        section = node.substitute({n: modulus * Symbol(n) + residue})
        # A factor that ends up 0 or infinite hides the others for large n, but not at the first few.
        factors = map(values, top_factors(section))
        term = reader.product(multiply(value.node for value in factors if not value.zero and not value.pole))
        if term.rational:
            reader.shift_quotient(term.transcendental(), n)
            _read_constants(reader, term)


def _read_constants(reader: Reader, term: Product) -> None:
    """Absorb the value of a formal product at the origin."""
    for variable in reader.frame.variables:
        term = term.mapped(partial(reader.at, variable=variable, value=0))
    reader.absorb(term.off_poles())
