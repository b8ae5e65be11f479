"""Values of terms and sums by brute force over the rationals. It shares no code with the package."""

import json
import math
import re
from fractions import Fraction
from pathlib import Path

FUNCTIONS = {"binomial", "factorial", "gamma", "pochhammer", "qpochhammer", "qbinomial", "qfactorial", "floor"}
FUNCTIONS |= {"scaled_gamma", "kronecker_delta"}


def cases(*files, **wanted):
    """The cases of some files in ``cases/`` whose fields are as wanted."""
    lines = [
        line for name in files for line in (Path(__file__).parent / f"cases/{name}.jsonl").read_text().splitlines()
    ]
    return [case for case in map(json.loads, lines) if all(case.get(key) == x for key, x in wanted.items())]


def names(*texts):
    return sorted({name for text in texts for name in re.findall(r"[A-Za-z_]\w*", text)} - FUNCTIONS - {"oo"})


class Value:
    """A nonzero fraction, and whether a factor that is zero or infinite stands beside it."""

    def __init__(self, x, zero=False, pole=False):
        self.unit, self.zero, self.pole = Fraction(x) or Fraction(1), zero or x == 0, pole

    def plain(self):
        if self.pole:
            raise ZeroDivisionError
        return Fraction(0) if self.zero else self.unit

    def integer(self):
        if self.plain().denominator != 1:
            raise ValueError("not an integer")
        return int(self.plain())

    def __mul__(self, other):
        return Value(self.unit * other.unit, self.zero or other.zero, self.pole or other.pole)

    def __pow__(self, other):
        e = other.integer()
        flags = (self.zero, self.pole) if e > 0 else (self.pole, self.zero) if e < 0 else ()
        return Value(self.unit**e, *flags)

    def __truediv__(self, other):
        return self * other ** Value(-1)

    def __neg__(self):
        return self * Value(-1)

    def __add__(self, other):
        return Value(self.plain() + other.plain())

    def __sub__(self, other):
        return self + -other


def _product(factor, length):
    m = length.integer()
    result = math.prod((Value(factor(i)) for i in range(min(m, 0), max(m, 0))), start=Value(1))
    return result if m >= 0 else Value(1) / result


def _pochhammer(a, m):
    return _product(lambda i: a.plain() + i, m)


def _qpochhammer(a, b, m):
    return _product(lambda i: 1 - a.plain() * b.plain() ** i, m)


def _qbinomial(u, v, b):
    x = b.plain()
    return Value(0) if v.integer() < 0 else _product(lambda i: (1 - x ** (u.integer() - i)) / (1 - x ** (i + 1)), v)


def _scaled_gamma(x):
    """Gamma over its value at the like argument in (0, 1]: rational, and with the same quotients."""
    steps = Value(math.ceil(x.plain()) - 1)
    return _pochhammer(x - steps, steps)


_SCOPE = {
    "scaled_gamma": _scaled_gamma,
    "Value": Value,
    "floor": lambda x: Value(math.floor(x.plain())),
    "kronecker_delta": lambda m, n: Value(int(m.plain() == n.plain())),
    "factorial": lambda m: _pochhammer(Value(1), m),
    "gamma": lambda x: _pochhammer(Value(1), x - Value(1)),
    "pochhammer": _pochhammer,
    "binomial": lambda u, v: Value(0) if v.integer() < 0 else _product(lambda i: (u.plain() - i) / (i + 1), v),
    "qpochhammer": _qpochhammer,
    "qfactorial": lambda m, b: _qpochhammer(b, b, m) / (Value(1) - b) ** m,
    "qbinomial": _qbinomial,
}


def value(term, **point):
    """The value of a term, given as a string; ``ZeroDivisionError`` where it is undefined."""
    source = re.sub(r"\b\d+", r"Value(\g<0>)", term.replace("^", "**"))
    return eval(source, {**_SCOPE, **{name: Value(x) for name, x in point.items()}}).plain()


def total(term, lo, hi, reach=40, **point):
    """The sum over ``k``; an infinite bound is cut at ``reach``."""
    first = -reach if lo == "-oo" else int(value(lo, **point))
    last = reach if hi == "oo" else int(value(hi, **point))
    return sum((value(term, k=k, **point) for k in range(first, last + 1)), Fraction(0))


def parameters(*texts):
    """Fixed values for the parameters that are generic enough; integers if the first term needs them."""
    primes = iter(p for p in range(11, 200) if all(p % d for d in range(2, p)))
    point = {name: Fraction(next(primes), next(primes)) for name in names(*texts) if name not in ("n", "k")}
    try:
        value(texts[0], n=61, k=23, **point)
    except ValueError:
        return {name: x if name == "q" else Fraction(x.numerator + 50) for name, x in point.items()}
    except ZeroDivisionError:
        pass
    return point
