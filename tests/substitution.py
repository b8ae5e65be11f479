"""The numbers that a user gets by putting rationals into the package's results."""

from fractions import Fraction

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR


def _fraction(x):
    return Fraction(int(QQ(x).numerator()), int(QQ(x).denominator()))


def number(expression, /, **point):
    """The value of a symbolic expression."""
    return _fraction(SR(expression).subs({SR.symbol(name): QQ(str(x)) for name, x in point.items()}))


def element(x, /, **point):
    """The value of an element of a tower of polynomial rings and fraction fields. ``qn`` is ``q^n``."""
    parent = x.parent()
    if QQ.has_coerce_map_from(parent):
        return _fraction(x)
    if parent.is_field():
        return element(x.numerator(), **point) / element(x.denominator(), **point)
    values = [Fraction(point[s] if s in point else point["q"] ** int(point[s[1:]])) for s in parent.variable_names()]
    result = Fraction(0)
    for exponents, c in x.dict().items():
        term = element(c, **point)
        for value, e in zip(values, exponents if hasattr(exponents, "__iter__") else [exponents], strict=True):
            term *= value ** int(e)
        result += term
    return result
