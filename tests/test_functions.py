"""Every record of the table of functions is read, printed, exported and stored."""

import pickle

import mpmath
import pytest
import sympy
from sage.symbolic.ring import SR

from sage_telescope import HypergeometricTerm, NotHypergeometricError, TelescopeError
from sage_telescope.constants.balls import ball
from sage_telescope.syntax import functions as fn
from sage_telescope.syntax.export import maple, mathematica
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.nodes import Symbol, call
from sage_telescope.syntax.plain_trees import plain_tree, restored_tree
from sage_telescope.syntax.printing import latex
from sage_telescope.syntax.to_sage import expression

FUNCTIONS = [f for f in fn.TABLE.values() if f.kind is not fn.Kind.NOTATION]


def generic(function):
    return call(function, *map(Symbol, "mabx"[: function.arity]))


@pytest.mark.parametrize("function", FUNCTIONS, ids=str)
def test_a_call_comes_back_from_every_form(function):
    node = generic(function)
    forms = [
        str(node),
        mathematica(node),
        expression(node),
        *([maple(node)] if function not in (fn.LUCAS, fn.UNIT_STEP) else []),
    ]
    for back in *map(read, forms), restored_tree(plain_tree(node)), pickle.loads(pickle.dumps(node)):
        assert back.function is function and set(back.arguments) == set(node.arguments)
    assert type(plain_tree(node)[0]) is str
    assert "#" not in latex(node) and all(x.name in latex(node) for x in node.arguments)


@pytest.mark.parametrize(
    "text",
    [
        "harmonic(5)",
        "harmonic(4,3)",
        "fibonacci(12)",
        "fibonacci(-6)",
        "lucas(7)",
        "lucas(-3)",
        "legendre(3,x)",
        "chebyshevt(4,x)",
        "chebyshevu(3,x)",
        "hermite(3,x)",
        "laguerre(3,x)",
        "assoc_laguerre(2,5,x)",
        "jacobi(2,3,5,x)",
        "gegenbauer(3,2,x)",
        "Min(4,x,2)",
        "Max(1,x,2)",
        "Abs(x-7)",
        "log(x,5)",
        "polygamma(1,x)",
        "polylog(2,1/x)",
        "zeta(x)",
        "erfc(x)",
        "atan(x)",
        "sec(x)",
    ],
)
def test_a_function_means_what_it_does_in_sympy(text):
    expected = complex(sympy.sympify(text).subs("x", 3).evalf())
    for given in text, sympy.sympify(text):
        assert complex(expression(read(given)).subs({SR.symbol("x"): 3}).n()) == pytest.approx(expected)


@pytest.mark.parametrize("function", [f for f in FUNCTIONS if f.ball], ids=str)
def test_a_ball_holds_the_value(function):
    in_mpmath = {"abs": "fabs", "psi": "digamma", "real_part": "re", "hurwitz_zeta": "zeta"}
    name = in_mpmath.get(function, function.replace("arc", "a"))
    expected = getattr(mpmath, name)(*[2, 0.375][-function.arity :])
    node = call(function, *[read("2"), read("3/8")][-function.arity :])
    assert complex(ball(node).mid()) == pytest.approx(complex(expected))


def test_short_forms():
    assert read("harmonic(k)") == read("HarmonicNumber[k, 1]") and len(read("harmonic(k)").arguments) == 2
    assert (str(read("harmonic(k, 1)")), latex(read("harmonic(k)^2"))) == ("harmonic(k)", "H_{k}^{2}")
    assert str(read("min(a, b, c)")) == "min(min(a, b), c)"
    assert read("Log[2, x]") == read("log(x, 2)")
    with pytest.raises(TelescopeError, match="upgrade"):
        restored_tree(["of_a_later_release", "x"])


@pytest.mark.parametrize("term", ["harmonic(k)", "fibonacci(n + k)", "legendre_P(k, x)", "min(n, k)", "log(k + 1)"])
def test_the_reader_of_terms_refuses_sequences(term):
    with pytest.raises(NotHypergeometricError):
        HypergeometricTerm(f"binomial(n, k)*{term}", "k", "n")
