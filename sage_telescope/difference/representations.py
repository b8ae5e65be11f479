"""Multiplicative representations of sequences (*Normal forms*, Definition 4)."""

from __future__ import annotations

from typing import NamedTuple

from ..arithmetic.factored import Factored
from ..arithmetic.rational import RationalFunction, product
from ..errors import TelescopeError
from ..size_limits import limits
from .automorphism import Automorphism
from .normal_forms import rational_normal_form, rational_shell


class Representation(NamedTuple):
    """The sequence `shell(n) * kernel(start) * ... * kernel(n - 1)`, for `n >= start`."""

    kernel: Factored
    shell: Factored
    start: int


def regular_from(sigma: Automorphism, f: Factored, start: int) -> int:
    """Return the least index from ``start`` on past which ``f`` has no zero and no pole."""
    return max([start, *(i + 1 for p in f.factors if (i := sigma.root_position(p)) is not None)])


def _value(sigma: Automorphism, f: Factored, index: int) -> RationalFunction:
    return f.expand().substitute(sigma.index, sigma.at(index))


def _restarted(sigma: Automorphism, term: Representation, start: int) -> Representation:
    """Return the same sequence from a later ``start`` on: the shell takes the factors that are skipped."""
    limits._check("dispersion", start - term.start, "the product up to the last zero or pole")
    skipped = product(sigma.ring, (_value(sigma, term.kernel, i) for i in range(term.start, start)))
    return Representation(term.kernel, term.shell * skipped, start)


def minimal(sigma: Automorphism, term: Representation) -> Representation:
    """Return the representation whose kernel has the least degrees (*Normal forms*, Theorem 4)."""
    if not term.shell:
        return term._replace(kernel=Factored.one(sigma.ring))
    kernel, shell = rational_normal_form(sigma, term.kernel * sigma.factored(term.shell) / term.shell)
    # The form is strict, so it has no zero or pole from the start on (Normal forms, Proposition 2). Two sequences
    # with one quotient then differ by a constant, which the first value fixes.
    scale = _value(sigma, term.shell, term.start) / _value(sigma, shell, term.start)
    return Representation(kernel, shell * scale, term.start)


def add(sigma: Automorphism, first: Representation, second: Representation) -> Representation:
    """Return a representation of the sum of two similar terms (*Normal forms*, Theorem 5)."""
    if not first.shell or not second.shell:
        return first if first.shell else second
    ratio = rational_shell(sigma, first.kernel / second.kernel)
    if ratio is None:
        raise TelescopeError("the terms are not similar, so their sum is not hypergeometric")
    start = regular_from(sigma, ratio, max(first.start, second.start))
    first, second = _restarted(sigma, first, start), _restarted(sigma, second, start)
    # The products of the two kernels now differ by the factor ratio(n)/ratio(start), so the second serves for both.
    first_shell = (first.shell * ratio).expand() / _value(sigma, ratio, start)
    shell = Factored.of(first_shell + second.shell.expand())
    return _restarted(sigma, Representation(second.kernel, shell, start), regular_from(sigma, shell, start))
