"""The terminating summations of Gasper and Rahman's Appendix II are true by brute force, and are proved."""

import brute
import pytest

from benchmarks.q_summations import SUMMATIONS
from sage_telescope import prove


@pytest.mark.parametrize("summation", SUMMATIONS, ids=lambda summation: summation.name)
def test_summation(summation):
    point = brute.parameters(summation.term, summation.value)
    for n in range(4):
        assert brute.total(summation.term, "0", summation.hi, n=n, **point) == brute.value(
            summation.value, n=n, **point
        )
    assert prove(summation.claim)


def test_a_spoilt_q_dixon_sum_is_refuted():
    (dixon,) = (x for x in SUMMATIONS if x.name == "Bailey's q-Dixon")
    proof = prove(f"{dixon.claim}*q^(n*(n-1)/2)")
    assert not proof
    assert list(proof.point.values()) == [2]
