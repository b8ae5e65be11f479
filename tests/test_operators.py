"""Operators and their variables, as users handle them."""

import pytest
from sage.misc.latex import latex
from sage.symbolic.ring import SR

from sage_telescope import TelescopeError, creative_telescoping, telescoper


def test_an_operator_applies_to_an_expression():
    n = SR.var("n")
    assert telescoper("binomial(n,k)", "k", "n")(3**n)(n=4) == 3**5 - 2 * 3**4


def test_a_range_is_no_variable():
    with pytest.raises(TelescopeError, match="DefiniteSum takes bounds"):
        telescoper("binomial(n,k)", ("k", 0, "n"), "n")


def test_latex_tells_a_generator_from_the_parameter_of_its_name():
    pair = creative_telescoping("qbinomial(n,k,q)*qn^k*Sn^k", "k", "n")
    assert all(name in latex(pair) for name in (r"\mathit{qn}", "q^{n + 1}", r"\mathit{Sn}", r"\mathit{Sn\_}"))
    text = latex(pair.telescoper)
    assert all(rf"\mathit{{{name}}}" in text for name in ("qn", r"qn\_", "Sn", r"Sn\_"))
