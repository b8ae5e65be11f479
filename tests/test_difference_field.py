"""Each normal form satisfies its definition and is minimal. The checks use Sage's gcds and substitution alone."""

import pickle
import random
from math import prod

import pytest
from sage.misc import sage_unittest

from sage_telescope import DifferenceField, TelescopeError
from sage_telescope._bootstrap import AA, QQ, RR, ZZ, QQbar, QuadraticField, matrix

REACH = 12
"""No two factors in these tests are further apart."""


class Setting:
    """A difference field over one of Sage's univariate rings, with random elements whose factors share orbits."""

    def __init__(self, kind, seed):
        base = {"symbolic q": QQ["q"].fraction_field(), "algebraic q": QuadraticField(5, "s")}.get(kind, QQ)
        self.ring = base["y"]
        self.y = y = self.ring.gen()
        self.q = {"shift": None, "numeric q": QQ((2, 3)), "symbolic q": base.gen(), "algebraic q": base.gen() + 1}[kind]
        self.field, self.random = DifferenceField(self.ring, y, self.q), random.Random(seed)
        self.small = kind == "symbolic q"
        self.origins = [y + 1, 2 * y + 5] + [y**2 + y + 7] * (not self.small)

    def sigma(self, f, i=1):
        return f(self.y + i if self.q is None else self.q**i * self.y)

    def polynomial(self, count):
        choice, special = self.random.choice, self.y ** (self.random.randrange(2) * (self.q is not None))
        factors = (self.sigma(choice(self.origins), self.random.randint(-2, 2)) for _ in range(count - self.small))
        return prod(factors, start=special * choice([1, -1, 2]))

    def function(self, count=3):
        return self.polynomial(self.random.randint(1, count)) / self.polynomial(self.random.randint(1, count))

    def kernel(self):
        return self.field.standard_kernel(self.function(2) * (self.q or 1) ** self.random.randint(-1, 1))[0]

    def normal_part(self, p):
        return p if self.q is None else p // self.y ** p.valuation()

    def coprime(self, a, b, shifts):
        return all(self.normal_part(a).gcd(self.sigma(b, i)).degree() == 0 for i in shifts)

    def difference(self, g, kernel=1):
        return kernel * self.sigma(g) - g

    def is_minimal_denominator(self, b, kernel):
        """Shift-free and strongly coprime with the kernel, which by the papers means of least degree."""
        u, v, b = kernel.numerator(), kernel.denominator(), self.normal_part(b)
        strongly = self.coprime(u, b, range(REACH)) and self.coprime(v, b, range(-REACH, 1))
        return strongly and self.coprime(b, b, range(1, REACH))


SEEDS = {"shift": 12, "numeric q": 6, "symbolic q": 2, "algebraic q": 2}


@pytest.fixture(params=[(kind, seed) for kind, count in SEEDS.items() for seed in range(count)], ids=str)
def s(request):
    return Setting(*request.param)


def test_polynomial_normal_form_is_strict(s):
    f = s.function(5)
    z, a, b, c = s.field.polynomial_normal_form(f)
    assert f == z * a / b * s.sigma(c) / c
    assert z.degree() == 0 and a.is_monic() and b.is_monic() and c.is_monic() and s.normal_part(c) == c
    assert s.coprime(a, b, range(REACH)) and s.coprime(a, c, [0]) and s.coprime(b, c, [1])


def test_rational_normal_form_is_strict_and_minimal(s):
    f = s.function(5)
    kernel, shell = s.field.rational_normal_form(f)
    r, t, u, v = kernel.numerator(), kernel.denominator(), shell.numerator(), shell.denominator()
    assert f == kernel * s.sigma(shell) / shell
    assert s.coprime(r, t, range(-REACH, REACH))
    assert s.coprime(r, u * s.sigma(v), [0]) and s.coprime(t, s.sigma(u) * v, [0])
    for other in (s.function(), shell * s.function(1)):
        rival = f * other / s.sigma(other)
        assert rival.numerator().degree() >= r.degree() and rival.denominator().degree() >= t.degree()


def test_standard_kernel(s):
    f = s.function() * (s.q or 1) ** 2
    kernel, shell = s.field.standard_kernel(f)
    assert f == kernel * s.sigma(shell) / shell
    assert s.q is None or all(kernel.numerator()(0) != s.q**i * kernel.denominator()(0) for i in range(1, REACH))


def test_dispersion_and_normality(s):
    a, b = s.polynomial(3), s.polynomial(3)
    assert s.field.dispersion(a, b) == max((h for h in range(REACH) if not s.coprime(a, b, [h])), default=-1)
    assert s.field.is_normal(a) == all(a.gcd(s.sigma(a, i)).degree() == 0 for i in range(1, REACH))
    special, normal = s.field.splitting_factorization(a)
    assert special * normal == a and normal == s.normal_part(a).monic()
    assert s.field.is_special(special) and not s.field.is_special(a)


def test_sigma_factorization(s):
    f = s.function(5)
    special, orbits = s.field.sigma_factorization(f)
    assert f == special * prod(s.sigma(p, i) ** e for p, exponents in orbits for i, e in exponents.items())
    assert s.normal_part(special.numerator() * special.denominator()).degree() == 0
    assert all(p.is_irreducible() and (p.is_monic() if s.q is None else p(0) == 1) for p, _ in orbits)
    assert all(s.coprime(p, other, range(-REACH, REACH)) for i, (p, _) in enumerate(orbits) for other, _ in orbits[:i])


def test_canonical_representation(s):
    f = s.function() / s.y
    polynomial, special, normal = s.field.canonical_representation(f)
    assert polynomial + special + normal == f and polynomial in s.ring
    assert all(x.numerator().degree() < x.denominator().degree() for x in (special, normal))
    assert s.normal_part(special.denominator()).degree() == 0
    assert s.normal_part(normal.denominator()) == normal.denominator()


def test_the_three_reductions_leave_a_remainder(s):
    f, kernel = s.function(), s.kernel()
    first, h, rest = s.field.normal_reduction(f, kernel)
    assert f == s.difference(first, kernel) + h + rest
    assert h.numerator().degree() < h.denominator().degree() and s.is_minimal_denominator(h.denominator(), kernel)
    second, rest = s.field.special_reduction(rest, kernel)
    third, rest = s.field.polynomial_reduction(rest, kernel)
    assert f == s.difference(first + second + third, kernel) + h + rest
    assert set(s.ring(rest * kernel.denominator()).monomials()) <= set(s.field.standard_complement(kernel))
    assert s.field.reduce(f, kernel) == (first + second + third, h + rest)


def test_differences_reduce_to_zero_and_leave_the_degree_alone(s):
    f, kernel = s.function(), s.kernel()
    noise = s.difference(s.function(2), kernel)
    assert s.field.reduce(noise, kernel)[1] == 0
    plain, noisy = (s.field.normal_reduction(x, kernel)[1].denominator().degree() for x in (f, f + noise))
    assert plain == noisy <= f.denominator().degree()


def test_standard_complement_is_a_complement(s):
    kernel = s.kernel()
    u, v, complement = kernel.numerator(), kernel.denominator(), s.field.standard_complement(kernel)
    images = [u * s.sigma(s.y**i) - v * s.y**i for i in range(7 if s.small else REACH)]
    size = max(p.degree() for p in images + complement) + 1

    def rank(polynomials):
        return matrix([p.padded_list(size) for p in polynomials]).rank()

    assert rank(images) + len(complement) == rank(images + complement) == size


def test_linearized_remainders_add_up_to_a_remainder(s):
    kernel = s.kernel()
    r, other = (s.field.reduce(s.function(), kernel)[1] for _ in range(2))
    g, t = s.field.linearize(r, other, kernel)
    assert other == s.difference(g, kernel) + t
    assert s.is_minimal_denominator(((r + 3 * t) * kernel.denominator()).denominator(), kernel)


def test_shell_reduction_is_minimal(s):
    kernel, shell = s.field.rational_normal_form(s.function(4) * s.sigma(s.y + 1, 3) / (s.y + 1))
    shell /= s.polynomial(2)
    g, new_kernel, new_shell = s.field.shell_reduction(shell, kernel)
    rest = shell - s.difference(g, kernel)
    assert bool(rest) == bool(new_shell)
    if rest:
        assert kernel * s.sigma(rest) / rest == new_kernel * s.sigma(new_shell) / new_shell
        assert s.is_minimal_denominator(new_shell.denominator(), new_kernel)


def test_discrete_residues_are_the_obstructions(s):
    noise, (p, *_), c = s.difference(s.function()), s.origins, s.random.randint(1, 9)
    assert s.field.discrete_residues(noise) == {}
    (((pole, order), value),) = s.field.discrete_residues(noise + c / p**2).items()
    (steps,) = [i for i in range(-REACH, REACH) if s.sigma(p, i).monic() == pole]
    assert order == 2 and value / pole**2 == s.sigma(c / p**2, steps)
    assert s.field.discrete_residues(noise + 4) == ({} if s.q is None else {(s.y, 0): 4})


def test_discrete_residues_at_algebraic_poles():
    y = QQ["y"].gen()
    f = (y**3 + 2) / (y**2 + 1) ** 3 + y / ((y + 4) ** 2 + 1) ** 2
    residues, i = DifferenceField(y.parent(), y).discrete_residues(f), QuadraticField(-1).gen()
    t = i.parent()["t"].gen()
    expansions = [t.parent().completion(t).fraction_field()(f(t + root)) for root in (i, i - 4)]
    assert {j: r(i) for (_, j), r in residues.items()} == {j: sum(x[-j] for x in expansions) for j in (1, 2, 3)}


def values(s, term, indices):
    kernel, shell, start = term
    at = (lambda n: ZZ(n)) if s.q is None else (lambda n: s.q**n)
    return [shell(at(n)) * prod(kernel(at(j)) for j in range(start, n)) for n in indices]


def test_multiplicative_representations(s):
    kernel, ratio = s.function(), s.function(2)
    first, second = (kernel, s.function(2), 3), (kernel * s.sigma(ratio) / ratio, s.function(2), 4)
    minimal = s.field.minimal_representation(first)
    assert values(s, minimal, range(3, 6)) == values(s, first, range(3, 6))
    assert s.coprime(minimal[0].numerator(), minimal[0].denominator(), range(-REACH, REACH))
    total = s.field.sum_of_terms(first, second)
    indices = range(total[2], total[2] + 3)
    assert values(s, total, indices) == [
        a + b for a, b in zip(*(values(s, x, indices) for x in (first, second)), strict=True)
    ]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("q", [None, 3])
def test_integer_linear_decomposition(q, seed):
    x, y = QQ["x, y"].gens()
    field, choices = DifferenceField(x.parent(), y, q), random.Random(seed)

    def argument(pair, i):
        return pair[0] * x + pair[1] * y + i if q is None else ZZ(q) ** i * x ** pair[0] * y ** pair[1]

    pairs = [(1, 0), (0, 1), (2, 3), (-3, 2), (1, 1)]
    chosen = [(choices.choice(pairs), choices.randint(-3, 3), choices.choice([1, 2, -1])) for _ in range(5)]
    f, stubborn = prod((argument(pair, i) ** 2 + 7) ** e for pair, i, e in chosen), x**2 + y + 1
    rest, classes = field.integer_linear_decomposition(f * stubborn, x)
    assert f * stubborn == rest * prod(p(argument(pair, i)) ** e for p, pair, xi in classes for i, e in xi.items())
    assert len(classes) == len({pair for _, pair, _ in classes})
    assert (rest / stubborn).numerator().number_of_terms() == (rest / stubborn).denominator().number_of_terms() == 1
    assert field.is_integer_linear(f, x) and not field.is_integer_linear(f / stubborn, x)


MAPS = [
    "y + 3",
    "2*y + 1",
    "y/(y + 1)",
    "(3*y - 1)/(y + 1)",
    "2*y/(y + 1)",
    "1/(y + 1)",
    "(y - 2)/(y + 2)",
    "a*y/(y + 1)",
]


@pytest.mark.parametrize("image", MAPS)
def test_moebius_maps(image):
    ring = QQ["a, y"]
    field = DifferenceField(ring, "y", sigma=ring.fraction_field()(image))
    a, y = field.field().gens()

    def sigma(f):
        return f(a, field.field()(image))

    g = (y**2 + a) / ((y - 5) * (y + 7))
    assert field.sigma(g) == sigma(g) and sigma(sigma(field.sigma(g, -2))) == g
    kernel, shell = field.standard_kernel((y + 9) * sigma(g) / g)
    assert (y + 9) * sigma(g) / g == kernel * sigma(shell) / shell
    assert field.reduce(kernel * sigma(g) - g, kernel)[1] == 0
    h, remainder = field.reduce(g)
    assert remainder and g == sigma(h) - h + remainder and field.discrete_residues(g)
    assert field.dispersion(sigma(sigma(y - 5)).numerator(), y - 5) == 2
    fixed = (sigma(y) - y).numerator()
    assert (
        field.is_special(fixed)
        and field.is_normal(y - 5)
        and not field.is_normal(fixed * (y - 5) * sigma(y - 5).numerator())
    )
    special, normal = field.splitting_factorization(fixed * (y - 5))
    assert (special, normal) == (fixed, y - 5)
    shift = field.ore_algebra().gen()
    variable = shift.base_ring().gen()
    assert field.field()(str((shift * variable)[1])) == sigma(y)


RINGS = [
    QQ["y"],
    ZZ["a, y"],
    QQ["a"]["y"],
    QQ["y"]["a"],
    QQ["a"].fraction_field()["b, y"].fraction_field(),
    QuadraticField(5, "s")["a"].fraction_field()["y"],
    QuadraticField(5, "s").extension(QQ["x"]([1, 0, 1]), "j")["y"],
    QQbar["y"],
    AA["y"],
]


@pytest.mark.parametrize("q", [None, 2])
@pytest.mark.parametrize("ring", RINGS, ids=range(len(RINGS)))
def test_parent_on_the_users_rings(ring, q):
    field = DifferenceField(ring, "y", q)
    assert field is DifferenceField(ring.fraction_field(), "y", q) is pickle.loads(pickle.dumps(field))
    sage_unittest.TestSuite(field).run(catch=False)
    y = field.an_element()
    g, remainder = field.reduce(1 / (y + 1) - 1 / (y + 2 if q is None else 2 * y + 1))
    assert g == -1 / (y + 1) and remainder == 0 and g.parent() is ring.fraction_field() and g in field


def test_algebraic_numbers_are_no_parameters():
    y, root = QQbar["y"].gen(), QQbar(2).sqrt()
    field = DifferenceField(y.parent(), y)
    assert field.dispersion((y + 3) ** 2 - 2, y - root) == 3
    assert field.reduce(1 / (y**2 - 2) - root / 4 * (1 / (y + 1 - root) - 1 / (y + 5 + root)))[1] == 0
    assert DifferenceField(y.parent(), y, root).dispersion(4 * y - 1, y - 1) == 4


def test_refusals():
    a, y = QQ["a, y"].gens()
    ring = y.parent()
    shift, scaling = DifferenceField(ring, y), DifferenceField(ring, y, a)
    for message, call in [
        ("not a polynomial ring", lambda: DifferenceField(QQ, "y")),
        ("constants must be", lambda: DifferenceField(RR["y"], "y")),
        ("not a variable", lambda: DifferenceField(ring, "z")),
        ("finite order", lambda: DifferenceField(ring, y, -1)),
        ("finite order", lambda: DifferenceField(ring, y, 1)),
        ("finite order", lambda: DifferenceField(ring, y, sigma=1 / (1 - y))),
        ("nonzero and free", lambda: DifferenceField(ring, y, y)),
        ("no automorphism", lambda: DifferenceField(ring, y, sigma=y**2)),
        ("square root of", lambda: DifferenceField(ring, y, sigma=a / (y + 1))),
        ("not an element", lambda: shift.reduce(QQ["z"].gen())),
        ("must not be 0", lambda: shift.rational_normal_form(0)),
        ("not a polynomial", lambda: shift.dispersion(1 / y)),
        ("not reduced", lambda: shift.reduce(1, y / (y + 3))),
        ("not standard", lambda: scaling.reduce(1, a * (1 - y))),
        ("normal pole", lambda: scaling.special_reduction(1 / (y + 1), 1)),
        ("not a polynomial over", lambda: shift.polynomial_reduction(1 / y, 1)),
        ("not a remainder", lambda: shift.linearize(1 / y + 1 / (y + 1), 1, 1)),
        ("depends on a", lambda: scaling.is_integer_linear(y, a)),
        ("at the index 3", lambda: shift.minimal_representation((y - 3, 1, 0))),
        ("not similar", lambda: shift.sum_of_terms((y + 1, 1, 0), (2, 1, 0))),
        ("not an integer", lambda: shift.sigma(y, 0.5)),
    ]:
        with pytest.raises(TelescopeError, match=message):
            call()
