"""Limits on the size of the input, so that a slip of the keyboard is refused and not computed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from .errors import SizeLimitError, TelescopeError, shortened

_MEASURES = {
    "digits": "number of digits",
    "expansion": "number of digits, multiplied out,",
    "symbols": "number of symbols",
    "algebraic_degree": "algebraic degree",
    "terms": "number of terms",
    "parts": "number of parts",
    "integers": "number of integers",
    "cells": "number of cells",
    "depth": "depth of nested sums",
}


@dataclass(slots=True)
class Limits:
    r"""
    The largest input, or answer, that is accepted. Assign to a field of ``limits`` to change it.

    - ``length`` -- characters in a string
    - ``nesting`` -- depth of parentheses, exponents and function calls
    - ``symbols`` -- variables and parameters in a term
    - ``exponent`` -- an integer exponent, or the length of a product that is multiplied out, unless of rational numbers
    - ``slope`` -- the coefficient of a variable in the argument of a function
    - ``dispersion`` -- the distance between two poles, where every step between them has to be taken
    - ``digits`` -- digits of one number
    - ``degree`` -- the degree of a shift quotient, or of a polynomial that has to be factored
    - ``expansion`` -- digits in all the coefficients of a product that is multiplied out
    - ``algebraic_degree`` -- the degree of the number field that the constants generate
    - ``terms`` -- terms of a sum that is added up directly
    - ``parts`` -- products or residue classes into which a sum has to be split
    - ``integers`` -- symbols of one question that are integers
    - ``depth`` -- sums inside one another
    - ``rank`` -- functions in the system of an expression
    - ``cells`` -- cells, walls and single points into which the domain of the integers is cut
    - ``operator`` -- terms that a telescoper or another operator is expected to have, multiplied out

    EXAMPLES::

        sage: from sage_telescope import limits
        sage: limits.slope
        1000
    """

    length: int = 100_000
    nesting: int = 50
    symbols: int = 200
    exponent: int = 10_000
    slope: int = 1000
    dispersion: int = 10_000
    digits: int = 1_000_000
    degree: int = 2000
    expansion: int = 100_000_000
    algebraic_degree: int = 32
    terms: int = 1_000_000
    parts: int = 1000
    integers: int = 5
    depth: int = 6
    rank: int = 400
    cells: int = 20_000
    operator: int = 20_000_000

    def _check(self, name: str, size: int, what: object) -> None:
        """Refuse ``what`` if ``size`` is past the limit called ``name``."""
        limit = getattr(self, name)
        if abs(size) > limit:
            shown = abs(size) if abs(size) < 10**30 else "over 10^30"
            raise SizeLimitError(
                f"{shortened(what)} is too large: its {_MEASURES.get(name, name)} is {shown}, and the limit is {limit} "
                f"(set sage_telescope.limits.{name} to raise it)"
            )


limits = Limits()


@contextmanager
def bounded_recursion() -> Iterator[None]:
    """Refuse a term that is within ``limits.nesting`` and still too deep for Python."""
    try:
        yield
    except RecursionError:
        raise TelescopeError("the term is nested too deeply for Python (see sys.setrecursionlimit)") from None
