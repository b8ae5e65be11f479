"""Time the reading of terms at growing sizes, and the refusal of terms past the limits."""

import resource
import time

from sage_telescope import HypergeometricTerm, TelescopeError
from sage_telescope.cli.batch_files import Entry, answered

FAMILIES = {
    "product of m linear factors": lambda m: "*".join(f"(k+{i * i})" for i in range(m)),
    "product of m gamma functions": lambda m: "*".join(f"gamma(k+{i}/7)" for i in range(m)),
    "factorial(m*k)": lambda m: f"factorial({m}*k)",
    "polynomial of degree m": lambda m: "+".join(f"{i + 1}*k^{i}" for i in range(m + 1)),
    "sum of m fractions": lambda m: "+".join(f"1/(k+{i})" for i in range(m)),
}
PAST_THE_LIMITS = {
    "9^9^9^9*k": "9^9^9^9*k",
    "factorial(10^12*k)": "factorial(10^12*k)",
    "(9^9999)^9999": "(9^9999)^9999",
    "(a+b+c+k)^9999+1": "(a+b+c+k)^9999+1",
    "5,000 parentheses": "(" * 5000 + "k" + ")" * 5000,
    "20 MB of text": "k+" * 10**7 + "k",
}


def reading(text):
    memory, seconds = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    try:
        HypergeometricTerm(text, "k", "n")
        outcome = ""
    except TelescopeError:
        outcome = "refused, "
    growth = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory) // 1024
    return {"cost": f"{outcome}{time.process_time() - seconds:.2f} s, {growth} MB"}


def cost(text):
    """The CPU time and the growth of the peak memory, in a fresh process."""
    ((_, record),) = answered(reading, [Entry(0, text)], timeout=120)
    return record.get("cost") or record["error"]


if __name__ == "__main__":
    for name, family in FAMILIES.items():
        print(f"| {name} |", *(f"{cost(family(m))} |" for m in (10, 100, 1000)), flush=True)
    for name, text in PAST_THE_LIMITS.items():
        print(f"| {name} | {cost(text)} |", flush=True)
