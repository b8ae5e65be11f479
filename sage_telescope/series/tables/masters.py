"""The ordinary series whose values are known. Those of their contiguous neighbours follow by reduction."""

from __future__ import annotations

from .rows import Row


def _gammas(above: str, below: str) -> str:
    first, second = ("*".join(f"gamma({x})" for x in side.split(",")) for side in (above, below))
    return f"{first}/({second})"


def _section(m: int, r: int) -> Row:
    """Return the row of the terms of the exponential series whose degree is ``r`` modulo ``m``."""
    lower = ", ".join(f"{r + j + 1}/{m}" for j in range(m))
    waves = " + ".join(f"(-1)^({-2 * j * r}/{m})*exp({m}*w*(-1)^({2 * j}/{m}))" for j in range(m))
    value = f"factorial({r})*({waves})/({m}*({m}*w)^{r})"
    return Row("Simpson's dissection of the exponential series", "", lower, "z", value, root=m)


# fmt: off
ROWS = (
    Row("the exponential series", "", "1", "z", "exp(z)"),
    Row("the series of the cosine", "", "1/2, 1", "z", "cosh(2*w)"),
    Row("the series of the sine", "", "3/2, 1", "z", "sinh(2*w)/(2*w)"),
    Row("the binomial series", "a", "1", "z", "(1 - z)^(-a)"),
    Row("the series of the error function (DLMF 7.6.1)", "1/2", "3/2, 1", "z", "sqrt(pi)*erfi(w)/(2*w)"),
    Row("the series of the error function (DLMF 7.6.2)", "", "3/2", "z", "sqrt(pi)*exp(z)*erf(w)/(2*w)"),
    Row(
        "Gauss's theorem (DLMF 15.4.20)", "a, b", "c, 1", "1",
        _gammas("c, c - a - b", "c - a, c - b"), "c",
    ),
    Row("Euler's series of the arcsine", "1", "3/2", "z", "arcsin(w)/(w*sqrt(1 - z))"),
    Row("the series of the arcsine (DLMF 15.4.4)", "1/2, 1/2", "3/2, 1", "z", "arcsin(w)/w"),
    Row("Euler's series of the squared arcsine", "1, 1", "3/2, 2", "z", "arcsin(w)^2/z"),
    Row(
        "the logarithm of the Catalan series (Lehmer 1985)", "1, 3/2", "2, 2", "z",
        "-4*log((1 + sqrt(1 - z))/2)/z",
    ),
    Row(
        "the even part of the binomial series (DLMF 15.4.11)", "a, a + 1/2", "1/2, 1", "z",
        "((1 + w)^(-2*a) + (1 - w)^(-2*a))/2",
    ),
    Row(
        "the odd part of the binomial series (DLMF 15.4.9)", "a, a + 1/2", "3/2, 1", "z",
        "((1 + w)^(1 - 2*a) - (1 - w)^(1 - 2*a))/(2*w*(1 - 2*a))",
    ),
    Row("the cosine of a multiple arc (DLMF 15.4.12)", "a, -a", "1/2, 1", "z", "cos(2*a*arcsin(w))"),
    Row(
        "the cosine of a multiple arc (DLMF 15.4.14)", "a, 1 - a", "1/2, 1", "z",
        "cos((2*a - 1)*arcsin(w))/sqrt(1 - z)",
    ),
    Row(
        "the sine of a multiple arc (DLMF 15.4.16)", "a, 1 - a", "3/2, 1", "z",
        "sin((2*a - 1)*arcsin(w))/((2*a - 1)*w)",
    ),
    Row(
        "the powers of the Catalan series (DLMF 15.4.17)", "a, a + 1/2", "2*a + 1, 1", "z",
        "((1 + sqrt(1 - z))/2)^(-2*a)",
    ),
    Row(
        "the powers of the Catalan series (DLMF 15.4.18)", "a, a + 1/2", "2*a, 1", "z",
        "((1 + sqrt(1 - z))/2)^(1 - 2*a)/sqrt(1 - z)",
    ),
    Row(
        "Kummer's theorem (DLMF 15.4.26)", "a, b", "1 + a - b, 1", "-1",
        _gammas("1 + a - b, 1 + a/2", "1 + a, 1 + a/2 - b"), "a",
    ),
    Row(
        "Gauss's second theorem (DLMF 15.4.28)", "a, b", "(a + b + 1)/2, 1", "1/2",
        _gammas("1/2, (a + b + 1)/2", "(a + 1)/2, (b + 1)/2"), "a a",
    ),
    Row(
        "Bailey's theorem (DLMF 15.4.30)", "a, 1 - a", "c, 1", "1/2",
        _gammas("c/2, (c + 1)/2", "(a + c)/2, (1 - a + c)/2"), "c",
    ),
    Row(
        "Dixon's theorem (DLMF 16.4.4)", "a, b, c", "1 + a - b, 1 + a - c, 1", "1",
        _gammas("1 + a/2, 1 + a - b, 1 + a - c, 1 + a/2 - b - c", "1 + a, 1 + a/2 - b, 1 + a/2 - c, 1 + a - b - c"),
        "a a",
    ),
    Row(
        "Watson's theorem (DLMF 16.4.6)", "a, b, c", "(a + b + 1)/2, 2*c, 1", "1",
        _gammas(
            "1/2, c + 1/2, (a + b + 1)/2, c + (1 - a - b)/2", "(a + 1)/2, (b + 1)/2, c + (1 - a)/2, c + (1 - b)/2",
        ),
        "c",
    ),
    Row(
        "Whipple's theorem (DLMF 16.4.7)", "a, 1 - a, c", "d, 2*c - d + 1, 1", "1",
        "pi*2^(1 - 2*c)*"
        + _gammas("d, 2*c - d + 1", "c + (a - d + 1)/2, c + 1 - (a + d)/2, (a + d)/2, (d - a + 1)/2"),
        "c",
    ),
    Row(
        "the very well-poised 4F3 at -1 (Bailey 1935, 4.4(3))", "a, b, c", "1 + a - b, 1 + a - c, 1", "-1",
        _gammas("1 + a - b, 1 + a - c", "1 + a, 1 + a - b - c"), "a", weight="(a + 2*k)/a",
    ),
    Row(
        "Dougall's very well-poised 5F4 (DLMF 16.4.9)", "a, b, c, d", "1 + a - b, 1 + a - c, 1 + a - d, 1", "1",
        _gammas(
            "1 + a - b, 1 + a - c, 1 + a - d, 1 + a - b - c - d", "1 + a, 1 + a - b - c, 1 + a - b - d, 1 + a - c - d",
        ),
        "a", weight="(a + 2*k)/a",
    ),
    Row(
        "Nörlund's series of the digamma function", "a, 1", "c, 2", "1",
        "(c - 1)*(psi(c - 1) - psi(c - a))/(a - 1)", "c",
    ),
    Row("Nörlund's series of the trigamma function", "1, 1", "c, 2", "1", "(c - 1)*zeta(2, c - 1)", "c"),
    Row(
        "the derivative of Euler's beta integral", "a, b, b", "b + 1, b + 1, 1", "1",
        "b^2*(psi(1 + b - a) - psi(b))*" + _gammas("b, 1 - a", "1 + b - a"), "-a",
    ),
    Row(
        "Riemann's bilateral binomial series", "a", "c", "-1",
        "2^(c - a - 1)*" + _gammas("1 - a, c", "c - a"), bilateral=True,
    ),
    Row(
        "Dougall's bilateral sum (DLMF 15.4.25)", "a, b", "c, d", "1",
        _gammas("1 - a, 1 - b, c, d, c + d - a - b - 1", "c - a, d - a, c - b, d - b"), "c", bilateral=True,
    ),
    Row(
        "Dougall's bilateral 5H5 (Dougall 1907)", "b, c, d, e", "f, b + f - c, b + f - d, b + f - e", "1",
        _gammas(
            "1 - b, 1 - c, 1 - d, 1 - e, f, b + f - c, b + f - d, b + f - e, b + 2*f - c - d - e - 1",
            "b + f - 1, 2 - b - f, f - c, f - d, f - e, b + f - c - d, b + f - c - e, b + f - d - e",
        ),
        "f", weight="b + f - 1 + 2*k", bilateral=True,
    ),
    *(_section(m, r) for m in range(3, 7) for r in range(m)),
)
# fmt: on
