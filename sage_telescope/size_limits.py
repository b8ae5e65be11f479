"""Limits on the size of the input, so that a slip of the keyboard is refused and not computed."""

from dataclasses import dataclass

from .errors import TelescopeError, shortened


@dataclass(slots=True)
class Limits:
    r"""
    The largest input that is accepted. Assign to a field of ``limits`` to change it.

    - ``length`` -- characters in a string
    - ``nesting`` -- depth of parentheses and function calls
    - ``exponent`` -- an integer exponent, or the length of a product that is multiplied out
    - ``slope`` -- the coefficient of a variable in the argument of a function
    - ``dispersion`` -- the distance between two poles, where every step between them has to be taken
    - ``algebraic_degree`` -- the degree of the number field that the constants generate

    EXAMPLES::

        sage: from sage_telescope import limits
        sage: limits.slope
        1000
    """

    length: int = 100_000
    nesting: int = 100
    exponent: int = 10_000
    slope: int = 1000
    dispersion: int = 10_000
    algebraic_degree: int = 64

    def _check(self, name: str, size: int, what: object) -> None:
        """Refuse ``what`` if ``size`` is past the limit called ``name``."""
        limit = getattr(self, name)
        if abs(size) > limit:
            shown = abs(size) if abs(size) < 10**30 else "over 10^30"
            raise TelescopeError(
                f"{shortened(what)} is too large: its {name} is {shown}, and the limit is {limit} "
                f"(set sage_telescope.limits.{name} to raise it)"
            )


limits = Limits()
