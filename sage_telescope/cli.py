"""The command ``sage-telescope``."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from .errors import TelescopeError
from .telescopers import telescoper


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="sage-telescope", description="Print the minimal telescoper of a term.")
    parser.add_argument("term", help="a term in k and n, such as 'binomial(n,k)^3'")
    try:
        print(telescoper(parser.parse_args(argv).term, "k", "n"))
    except TelescopeError as error:
        print(f"sage-telescope: {error}", file=sys.stderr)
        return 1
    return 0
