"""Strings as people type and paste them. Expected values come from ``brute``, on the plain spelling."""

import itertools
import random
import re
from fractions import Fraction

import brute
import pytest
import random_input

from sage_telescope import HypergeometricTerm, TelescopeError, telescoper
from sage_telescope._bootstrap import QQ, SR, QQbar, latex
from sage_telescope.syntax import printing
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.nodes import INFINITY, Algebraic, Constant, Symbol
from sage_telescope.syntax.to_sage import expression

VARIABLES = ("k", "n")
PARAMETERS = {"a": Fraction(2, 7), "b": Fraction(5, 3), "q": Fraction(3, 5), "x": Fraction(-4, 11)}


def outcome(text, **point):
    try:
        return brute.value(text, **PARAMETERS, **point)
    except ZeroDivisionError:
        return None


SPELLINGS = {
    "factorial(n)/(factorial(k)*factorial(n-k))": [
        "n!/(k!*(n-k)!)",
        "n!/(k!(n−k)!)",
        " n ! / ( k ! · ( n – k ) ! ) ",
        "n!\r\n/k!\n/(n-k)!;",
        "GAMMA(n+1)/GAMMA(k+1)/GAM\\\nMA(n-k+1):",
        "Gamma[1 + n]/(Gamma[1 + k]*Factorial[-k + n])",
        "\ufeffΓ(𝑛+1)÷(Γ(𝑘+1)\u00a0×\u2009Γ（n－k＋1）)",
    ],
    "binomial(n,k)^2": ["binomial(n,k)**2", "Binomial[n, k]^2", "binom(n,k)²", "C(n,k) Binomial (n,k)"],
    "(-1)^k*2*k*(k+1)*n^2": ["(-1)^k 2k (k+1) n^2", "(−1)ᵏ·2(k+1)k n²", "2k*(k+1)(-1)^{k}n**2", "--2k*(k+1)n^2(-1)^k"],
    "q^(k^2)*x^(n-k)/2": ["q^k^2*x^(n-k)/2", "½q^{k²}xⁿ⁻ᵏ", "1/2*q^(k k)*x^n*x^-k"],
    "-(2^k)": ["-2^k", "0-2**k"],
    "pochhammer(a,k)*pochhammer(b,k)": [
        "Pochhammer[a,k] Pochhammer[b,k]",
        "rising_factorial(a,k)*rf(b,k)",
        "(a)_k(b)ₖ",
        "(a,b)_{k}",
    ],
    "binomial(a,k)*factorial(k)": ["falling_factorial(a,k)", "FactorialPower[a,k]"],
    "qpochhammer(a,q,n-k)": ["QPochhammer[a,q,n-k]", "QPochhammer(a,q,n-k)", "q_pochhammer(n-k,a,q)", "(a;q)_{n-k}"],
    "qpochhammer(a,q^2,k)*qpochhammer(b,q^2,k)": ["(a, b; q²)_k"],
    "qbinomial(n,k,q)": ["QBinomial[n,k,q]", "q_binomial(n,k)", "gaussian_binomial(n,k,q)"],
    "qfactorial(k+1,q)": ["QFactorial[k+1,q]", "q_factorial(k)*q_int(k+1)"],
    "factorial(2*k)/factorial(k)/factorial(k+1)": ["catalan_number(k)", "CatalanNumber[k]"],
    "factorial(n+k)/factorial(k)^2/factorial(n-k)": ["multinomial(k,n-k,k)", "Multinomial[n-k,k,k]"],
    "factorial(2*k+1)": ["(2k+1)!!*(2k)!!", "(2k+1)*(2k-1)!!*Factorial2[2(k+1)]/(2k+2)"],
    "factorial(k)*factorial(n)/factorial(n+k+1)": ["beta(k+1,n+1)"],
    "binomial(n,k)*binomial(k,n)": ["kronecker_delta(n,k)", "KroneckerDelta[k,n]"],
    "floor((n+1)/2)": ["ceil(n/2)", "Ceiling[n/2]", "Floor[(n+1)/2]"],
}


@pytest.mark.parametrize("plain, typed", [(plain, typed) for plain, texts in SPELLINGS.items() for typed in texts])
def test_spellings(plain, typed):
    printed = str(read(typed, VARIABLES))
    for n, k in itertools.product(range(5), repeat=2):
        assert outcome(printed, n=n, k=k) == outcome(plain, n=n, k=k)


def test_constants_and_exponentials():
    assert read("Exp[a k]*Sqrt[Pi]") == read("exp(a*k)*pi^(1/2)")
    assert read("+Infinity") == read("∞") == read("infinity") == INFINITY
    assert read("QPochhammer[q]") == read("(q;q)_∞") == read("qpochhammer(q,q,oo)")
    assert (read("I"), read("π")) == (Algebraic(QQbar.gen()), Constant("pi"))
    assert str(telescoper("binomial(n,k)*exp(a*k)", "k", "n")).startswith("Sn - ")


NAMES = [*"ieNrEDOα", "lambda", "gamma", "beta", "qn", "qk", "Sn", "Sk", "x0", "x1", "a_1", "is", "None"]


@pytest.mark.parametrize("name", NAMES)
def test_any_name_is_a_parameter_or_a_variable(name):
    assert read(name, VARIABLES) == Symbol(name)
    low, high = telescoper(f"binomial(n,k)*{name}^k", "k", "n")
    assert (str(low), high) == (f"-{name} - 1", 1)
    assert list(telescoper(f"binomial(n,{name})", name, "n")) == [-2, 1]
    assert telescoper(f"binomial({name},k)^2", "k", name).to_list([1], 4) == [1, 2, 6, 20]


@pytest.mark.parametrize("base, name", [("t", "qn"), ("q", "qn"), ("q", "Sn"), ("lambda", "q"), ("q", "qk")])
def test_any_names_in_the_q_case(base, name):
    operator = telescoper(f"qbinomial(n,k,{base})*{base}^(k*(k-1)/2)*{name}^k", "k", "n")
    first, second = operator.to_list([1], 3)[1:]
    z, q = (first.parent().gens_dict()[x] for x in (name, base))
    assert (first, second) == (1 + z, (1 + z) * (1 + z * q))


def test_a_constant_may_be_named_as_a_variable():
    assert list(telescoper("binomial(pi,I)", "I", "pi")) == [-2, 1]


REFUSALS = {
    "0.5^k*binomial(n,k)": "write 1/2 for 0.5",
    "k + .25 + 1e-3": "1/4 for .25 and 1/1000 for 1e-3",
    "2.*k": "write 2 for 2.",
    "1e999999999*k": "an exact number for 1e999999999",
    "k(k+1)": "write k*(...)",
    "f (k+1)": "unknown function f",
    "binomal(n,k)": "did you mean binomial(n, k)?",
    "binomial(n)": "write binomial(n, k)",
    "binomial*k": "lacks its arguments",
    "gamma (k+1)*gamma": "write gamma(...) or gamma*(...)",
    "1/2k": "write a/(b*c) or a/b*c",
    "1/k!(n-k)!": "write a/(b*c) or a/b*c",
    "q^2k": "write x^(2*k) or x^2*k",
    "(a)_2k": "write (a)_{2*k}",
    "1 000*k": "no space inside one",
    "1,000*k": "a number has none",
    "k\nn": "at the end of a line",
    "1½*k": "plain characters",
    "q^(nk)": "write k*n",
    "H_k*binomial(n,k)": "not a sequence in k",
    "Fₙ": "not a sequence in n",
    "H(k)": "H(k) is not hypergeometric",
    "n!!": "depends on a parity",
    "multinomial(n,k,n-k)": "Maple lists the total first",
    "qpochhammer(k,a,q)": "swapped",
    "qpochhammer(2,a,q)": "swapped",
    "q_pochhammer(a,q,k)": "swapped",
    "q_pochhammer(a,t,k)": "swapped",
    "product(1-a*q^j,j=0..k-1)": "qpochhammer(a, q, m)",
    "Sum[k,{k,0,n}]": "give the summand alone",
    "hypergeom([a],[b],x)": "pochhammer(a, k_)",
    r"\binom{n}{k}": "LaTeX is not read",
    "F = k": "the term alone",
    "(n,k)": "write binomial(n, k)",
    "[n/2]": "floor(x)",
    "(k+1": "expected ')'",
    "k+1)": "closes nothing",
    "k+": "at the end",
    " \n": "empty",
    "k\0": r"\x00",
    "root_of(x^2-2,2)": "no root with the index 2",
    "factorial(k^2)": "factorial(k^2) is not hypergeometric",
    "k^k": "k^k is not hypergeometric",
    "2^k+3^k+k!": "dissimilar",
    "k*qpochhammer(a,q,k)": "mix k",
    "qpochhammer(a,-1,k)": "root of unity",
    "k/(n-n)": "divides by zero",
    "k*oo": "oo cannot stand in a term",
}


@pytest.mark.parametrize("text", REFUSALS)
def test_refusals_name_the_cause_and_the_cure(text):
    with pytest.raises(TelescopeError, match=re.escape(REFUSALS[text])):
        HypergeometricTerm(text, "k", "n")


def test_text_is_never_run(tmp_path):
    target = tmp_path / "touched"
    for text in f"open('{target}', 'w')", f"__import__('os').mkdir('{target}')", f"$(touch {target})", "k.__class__":
        for arguments in (text, "k", "n"), ("k", text, "n"):
            with pytest.raises(TelescopeError):
                telescoper(*arguments)
    assert not target.exists()


@pytest.mark.parametrize(
    "text, typeset",
    [
        ("a_b_c*x1*alpha_2*λ", r"\mathit{a\_b\_c} \, x_{1} \, \alpha_{2} \, \lambda"),
        ("input*write18*a__", r"\mathit{input} \, \mathit{write}_{18} \, \mathit{a\_\_}"),
        ("-3*2^k*(k+1)!/(2*(a)_k)", r"-\frac{3 \cdot 2^{k} \, \left(k + 1\right)!}{2 \, \left(a\right)_{k}}"),
        ("(1/2)^k*binomial(k-1,k)", r"\left(\frac{1}{2}\right)^{k} \, \binom{k - 1}{k}"),
    ],
)
def test_latex(text, typeset):
    assert printing.latex(read(text)) == latex(HypergeometricTerm(text, "k")) == typeset


@pytest.mark.parametrize(
    "polynomial", ["x^2-x-1", "4*x^2+27", "x^3-2", "x^4+1", "x^4-2*x^2+9", "x^5-x-1", "x^3+3*x^2+3*x-4"]
)
def test_algebraic_numbers_are_printed_exactly(polynomial):
    for root in QQ["x"](polynomial).roots(QQbar, multiplicities=False):
        assert QQbar(expression(read(str(Algebraic(root))))) == QQbar(expression(Algebraic(root))) == root


def random_term(rng, depth):
    """A term that ``brute`` can evaluate."""
    index = random_input.linear(rng)
    if not depth:
        return rng.choice(["a", "q", "x", "k", "n", "2", "-1", "3/4", "-5/2", index])
    x, y = random_term(rng, depth - 1), random_term(rng, depth - 1)
    functions = [f"factorial({index})", f"binomial({x},{index})", f"pochhammer({x},{index})", f"floor(({index})/2)"]
    functions += [f"qpochhammer(a,q,{index})", f"qbinomial(n-2,{index},q)", f"qfactorial({index},q^2)"]
    operations = [f"({x}){sign}({y})" for sign in "+-**//"] + [f"-({x})^{rng.randint(-2, 2)}", f"(-2/3)^({index})"]
    return rng.choice(functions + operations * 2)


@pytest.mark.parametrize("seed", range(10))
def test_printing_and_parsing_keep_every_value(seed):
    rng = random.Random(seed)
    for _ in range(25):
        text = random_term(rng, 3)
        node = read(text, VARIABLES)
        point = {"n": rng.randint(-2, 4), "k": rng.randint(-2, 4)}
        assert outcome(str(node), **point) == outcome(text, **point), text
        assert outcome(str(read(str(node), VARIABLES)), **point) == outcome(text, **point), text
        if (value := outcome(text, **point)) is not None:
            values = {name: Fraction(x) for name, x in (PARAMETERS | point).items()}
            assert expression(node.substitute(values)) == SR(QQ(value)), text
            shown = expression(node.substitute(point))
            assert outcome(str(read(str(shown)))) == outcome(str(read(shown))) == value, text


def test_damaged_text_raises_nothing_but_refusals():
    assert [(seed, fault) for seed in range(600) if (fault := random_input.fault(seed))] == []
