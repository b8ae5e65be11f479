"""
Random input for the property tests, and a fuzzer that is run by hand: ``python tests/random_input.py SECONDS [SEED]``.

The fuzzer prints each text on which reading raises anything but ``TelescopeError``, dies or takes too long.
"""

import itertools
import random
import sys
import time
import traceback

from sage_telescope import HypergeometricTerm, TelescopeError
from sage_telescope.cli.batch_files import Entry, answered
from sage_telescope.syntax.from_sage import read
from sage_telescope.syntax.printing import latex
from sage_telescope.syntax.spellings import FUNCTIONS

ATOMS = [*"kkknnqax011223Ie", "-1", "1/2", "-3", "12", "10^12", "9^9999"]
ATOMS += ["pi", "oo", "lambda", "sqrt(2)", "q^k", "q^n"]
DEBRIS = [*"()[]{}^*/+-!,;:_.=|\\'\"#%$ \n\t\0", *"−·×²ᵏ⁻₁ₖ½∞√Γπα٣𝑘\ufeff\u00a0\u0301\ud800", "**", "!!", "1.5", "1e9"]


def linear(rng):
    return "{}*k + {}*n + {}".format(*(rng.choice([0, 0, 1, 1, -1, 2]) for _ in "kn"), rng.randint(-2, 3))


def term(rng, depth=3):
    """A text that is grammatical, and hypergeometric about as often as not."""
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(ATOMS) if rng.random() < 0.6 else linear(rng)
    x, y = term(rng, depth - 1), term(rng, depth - 1)
    name = rng.choice(list(FUNCTIONS))
    arguments = ", ".join(term(rng, rng.randrange(depth)) for _ in range(rng.choice(FUNCTIONS[name].arities[:3])))
    base = rng.choice(["q", "q", "q^2", "1/q", "-q", "2", "sqrt(q)", "-1", "0", "I", "1+I", "a*q", "1-q", y])
    start = rng.choice(["q", "a", "q^-n", "1", "0", "q^k", "-q", x])
    return rng.choice(
        [
            *[f"({x})*({y})", f"({x})/({y})"] * 2,
            f"{x} + {y}",
            f"{x} - ({y})",
            f"({x})^({y})",
            f"({x})^({rng.choice(['2', '-1', '1/2', 'k', 'k/2', 'k^2', 'n*k', 'k*(k-1)/2', 'a*k', '0'])})",
            f"{name}({arguments})",
            f"binomial({linear(rng)}, {linear(rng)})",
            f"gamma({linear(rng)})",
            f"({linear(rng)})!",
            f"({x})_{{{linear(rng)}}}",
            f"({start}; {base})_{{{rng.choice([linear(rng), 'oo', '2', '-1'])}}}",
            f"qbinomial({linear(rng)}, {linear(rng)}, {base})",
        ]
    )


def damaged(rng, text):
    for _ in range(rng.randint(1, 3)):
        i = rng.randrange(len(text) + 1)
        text = text[:i] + rng.choice(["", rng.choice(DEBRIS), rng.choice(ATOMS)]) + text[i + rng.randint(0, 2) :]
    return text


def fault(seed):
    """What is wrong with the handling of the text of one seed, if anything."""
    text, options = sample(seed)
    try:
        try:
            node = read(text, ("k", "n"))
        except TelescopeError:
            return None
        latex(node)
        assert read(str(node), ("k", "n")).names() == node.names()
        try:
            HypergeometricTerm(text, "k", **options)
        except TelescopeError as error:
            assert str(error), "an empty message"
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} in {place.name}: {str(error)[:100]}"
    return None


def sample(seed):
    rng = random.Random(seed)
    text = term(rng, rng.randint(1, 3))
    options = {"n": rng.choice(["n", "n", None]), "q": rng.choice([*[None] * 8, "q", "2", "q^2", term(rng, 1)])}
    return damaged(rng, text) if seed % 2 else text, options


def fuzz(seconds, first, size=200):
    def run(seeds, timeout):
        ((_, record),) = answered(lambda _: {"faults": list(map(fault, seeds))}, [Entry(0, "")], timeout=timeout)
        if "faults" in record or len(seeds) == 1:
            return record.get("faults") or [record["error"]]
        step = max(1, len(seeds) // 14)
        return [x for i in range(0, len(seeds), step) for x in run(seeds[i : i + step], 5)]

    end, count = time.monotonic() + seconds, 0
    for start in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count(first, size)):
        seeds, count = range(start, start + size), count + size
        for seed, found in zip(seeds, run(seeds, 15), strict=True):
            if found:
                print(found, "|", seed, ascii(sample(seed)), flush=True)
    print(count, "texts")


if __name__ == "__main__":
    fuzz(float(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0)
