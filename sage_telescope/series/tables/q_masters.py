"""The `q`-series whose values are known. GR is Gasper and Rahman, *Basic hypergeometric series*, second edition."""

from __future__ import annotations

from .rows import Row


def _products(above: str, below: str = "", base: str = "q") -> str:
    first, second = (
        "*".join(f"qpochhammer({x}, {base}, oo)" for x in side.split(",") if x) or "1" for side in (above, below)
    )
    return f"{first}/({second})"


_WELL_POISED = "(1 - a*y^2)/(1 - a)"
_BILATERAL = "1 - b*f*y^2/q"
"""The bilateral rows have `f = aq/b` for a parameter in place of `a`, which stands in no list."""

# fmt: off
ROWS = (
    Row("Euler's q-exponential series (GR II.1)", "", "q", "z", _products("", "z"), "z"),
    Row("Euler's q-exponential series (GR II.2)", "", "q", "z", _products("-z"), gaussian=1),
    Row("the q-binomial theorem (GR II.3)", "a", "q", "z", _products("a*z", "z"), "z"),
    Row("Cauchy's identity", "", "q, c", "c", _products("", "c"), "c", gaussian=2),
    Row("Cauchy's sum of a 1phi1 (GR II.5)", "a", "q, c", "-c/a", _products("c/a", "c"), "c", gaussian=1),
    Row("Heine's q-Gauss sum (GR II.8)", "a, b", "q, c", "c/(a*b)", _products("c/a, c/b", "c, c/(a*b)"), "c"),
    Row("Lebesgue's identity", "a", "q", "q", _products("-q") + "*" + _products("a*q", base="q^2"), gaussian=1),
    Row(
        "the q-Kummer sum of Bailey and Daum (GR II.9)", "a, b", "q, a*q/b", "-q/b",
        _products("-q", "-q/b, a*q/b") + "*" + _products("a*q, a*q^2/b^2", base="q^2"),
    ),
    Row(
        "Andrews's q-analogue of Bailey's theorem (GR II.10)", "a, q/a", "q, -q, b", "b",
        _products("", "b") + "*" + _products("a*b, b*q/a", base="q^2"), "b", gaussian=1,
    ),
    Row(
        "the first Rogers-Ramanujan identity", "", "q", "q", _products("", "q, q^4", "q^5"), gaussian=2,
    ),
    Row(
        "the second Rogers-Ramanujan identity", "", "q", "q^2", _products("", "q^2, q^3", "q^5"), gaussian=2,
    ),
    # Rogers's sum, and its limits as parameters grow.
    Row(
        "Rogers's very well-poised 6phi5 (GR II.20)", "a, b, c, d", "q, a*q/b, a*q/c, a*q/d", "a*q/(b*c*d)",
        _products("a*q, a*q/(b*c), a*q/(b*d), a*q/(c*d)", "a*q/b, a*q/c, a*q/d, a*q/(b*c*d)"), "a", _WELL_POISED,
    ),
    Row(
        "a limit of Rogers's 6phi5 (GR II.20)", "a, b, c", "q, a*q/b, a*q/c", "-a*q/(b*c)",
        _products("a*q, a*q/(b*c)", "a*q/b, a*q/c"), "a", _WELL_POISED, gaussian=1,
    ),
    Row(
        "a limit of Rogers's 6phi5 (GR II.20)", "a, b", "q, a*q/b", "a*q/b",
        _products("a*q", "a*q/b"), "a", _WELL_POISED, gaussian=2,
    ),
    Row("Sylvester's identity", "a", "q", "-a*q", _products("a*q"), "a", _WELL_POISED, gaussian=3),
    Row("Jacobi's triple product (GR II.28)", "", "", "z", _products("q, -z, -q/z"), gaussian=1, bilateral=True),
    Row(
        "Ramanujan's 1psi1 (GR II.29)", "a", "b", "z",
        _products("q, b/a, a*z, q/(a*z)", "b, q/a, z, b/(a*z)"), "z b b", bilateral=True,
    ),
    Row(
        "a limit of Ramanujan's 1psi1 (GR II.29)", "", "b", "z",
        _products("q, -z, -q/z", "b, -b/z"), "b", gaussian=1, bilateral=True,
    ),
    Row(
        "a limit of Ramanujan's 1psi1 (GR II.29)", "a", "", "z",
        _products("q, a*z, q/(a*z)", "q/a, z"), "z", bilateral=True,
    ),
    Row(
        "Bailey's very well-poised 6psi6 (GR II.33)", "b, c, d, e", "f, b*f/c, b*f/d, b*f/e", "b*f^2/(q*c*d*e)",
        _products(
            "q, b*f/q, q^2/(b*f), f/c, f/d, f/e, b*f/(c*d), b*f/(c*e), b*f/(d*e)",
            "q/b, q/c, q/d, q/e, f, b*f/c, b*f/d, b*f/e, b*f^2/(q*c*d*e)",
        ),
        "f", _BILATERAL, bilateral=True,
    ),
    Row(
        "a limit of Bailey's 6psi6 (GR II.33)", "b, c, d", "f, b*f/c, b*f/d", "-b*f^2/(q*c*d)",
        _products("q, b*f/q, q^2/(b*f), f/c, f/d, b*f/(c*d)", "q/b, q/c, q/d, f, b*f/c, b*f/d"),
        "f", _BILATERAL, gaussian=1, bilateral=True,
    ),
    Row(
        "a limit of Bailey's 6psi6 (GR II.33)", "b, c", "f, b*f/c", "b*f^2/(q*c)",
        _products("q, b*f/q, q^2/(b*f), f/c", "q/b, q/c, f, b*f/c"), "f", _BILATERAL, gaussian=2, bilateral=True,
    ),
    Row(
        "a limit of Bailey's 6psi6 (GR II.33)", "b", "f", "-b*f^2/q",
        _products("q, b*f/q, q^2/(b*f)", "q/b, f"), "f", _BILATERAL, gaussian=3, bilateral=True,
    ),
)
# fmt: on
