"""The options of the command, and what it prints."""

from __future__ import annotations

import argparse
import dataclasses
import json
import math
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from .. import __version__
from ..errors import TelescopeError, shortened
from ..interface.telescopers import telescoper
from ..size_limits import limits
from .answers import EXIT_STATUS, Question, Record
from .batch_files import Entry, answered, entries
from .foreign import SYSTEMS

_EPILOG = """\
examples:
  sage-telescope 'binomial(n,k)^3'
  sage-telescope 'sum(binomial(n,k)^2, k, 0, n)'
  sage-telescope 'Sum[(-1)^k Binomial[n,k], {k,0,n}] == 0' --where 'n >= 1'
  sage-telescope 'binomial(n,k)^2' --from 0 --to n --format maple
  sage-telescope 'binomial(n,k)^2' --from 0 --to n --equals 'binomial(2*n,n)'
  sage-telescope --batch terms.txt --jobs 4 --timeout 60

exit status, the highest of any term:
  0 answered   1 claim false   2 input refused   3 timed out   4 internal error"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = _parser()
    options = parser.parse_args([_protected(word) for word in (sys.argv[1:] if argv is None else argv)])
    if complaint := _conflict(options):
        parser.error(complaint)
    for name, value in options.limit:
        setattr(limits, name, value)
    options.format = options.format or ("text" if options.batch is None else "json")
    question = Question(**{field.name: getattr(options, field.name) for field in dataclasses.fields(Question)})
    try:
        question.check()
        return _single(question, options) if options.batch is None else _batch(question, options)
    except TelescopeError as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return EXIT_STATUS["refused"]
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        return 128 + signal.SIGPIPE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sage-telescope",
        description="Print the telescoper of a term, the recurrence and closed form of a sum, or a proof of a claim.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("term", nargs="?", metavar="TERM", help="in quotes: a (q-)hypergeometric term, a formula with sums, or a claim")
    add("--index", dest="k", default="k", metavar="NAME", help="the summation variable (default: k)")
    add(
        "--variable", dest="n", metavar="NAME", help="the variable of the recurrence (default: n, or that of a formula)"
    )
    add("--base", metavar="Q", help="the base q, a name or a number (default: read off the term)")
    add("--certificate", action="store_true", help="print the certificate after the telescoper")
    add("--from", dest="lo", metavar="LO", help="the lower bound of the sum")
    add("--to", dest="hi", metavar="HI", help="the upper bound of the sum")
    add("--equals", dest="claim", metavar="RHS", help="prove or refute that the sum equals RHS")
    add("--start", type=int, default=0, metavar="N", help="the least n for which RHS is claimed (default: 0)")
    add("--integers", action="append", default=[], metavar="NAMES", help="symbols that are integers >= 0, as in m,n")
    add("--where", action="append", default=[], metavar="INEQUALITY", help="narrow the domain, as by 'n >= 1'")
    add("--format", choices=["text", "latex", "json", *SYSTEMS], help="the form of the answer (default: text)")
    add("--batch", metavar="FILE", help="answer each line of FILE (- for standard input) with a line of JSON")
    add("--jobs", type=int, default=1, metavar="N", help="work on N lines at once (default: 1)")
    add("--timeout", type=float, default=math.inf, metavar="SECONDS", help="give up on a term after this time")
    add("--limit", type=_limit, action="append", default=[], metavar="NAME=N", help="change a limit on sizes")
    add("--version", action="version", version=f"%(prog)s {__version__}")
    return parser


def _protected(word: str) -> str:
    """Keep argparse from taking ``-oo`` or ``-k^2`` for an option."""
    return f" {word}" if word.startswith("-") and not word.startswith("--") and word not in ("-", "-h") else word


def _limit(setting: str) -> tuple[str, int]:
    name, _, value = setting.partition("=")
    names = [field.name for field in dataclasses.fields(limits)]
    if name not in names or not value.isdecimal():
        raise argparse.ArgumentTypeError(f"write NAME=N, with one of the names {', '.join(names)}")
    return name, int(value)


def _conflict(options: argparse.Namespace) -> str | None:
    """Return what is wrong with a combination of options."""
    faults = {
        "give either a TERM or --batch FILE": (options.term is None) == (options.batch is None),
        "give both --from and --to": (options.lo is None) != (options.hi is None),
        "--equals needs --from and --to": options.claim is not None and options.lo is None,
        "--start needs --equals": options.start and options.claim is None,
        "--certificate goes without --from and --to": options.certificate and options.lo is not None,
        "--batch writes JSON only": options.batch is not None and options.format not in (None, "json"),
        "--jobs must be at least 1": options.jobs < 1,
        "--timeout must be positive": not options.timeout > 0,
    }
    return next((complaint for complaint, found in faults.items() if found), None)


def _single(question: Question, options: argparse.Namespace) -> int:
    term = options.term.strip()
    if options.timeout == math.inf:
        record = question.answer(term)
    else:
        with _exit_on_termination():
            ((_, record),) = answered(question.answer, [Entry(1, term)], timeout=options.timeout)
    if question.format == "json":
        _print_json({"term": term} | record)
    else:
        for line in record.get("lines", []):
            print(line, flush=True)
        if "error" in record:
            print(f"sage-telescope: {record['error']}", file=sys.stderr)
    return EXIT_STATUS[record["status"]]


def _batch(question: Question, options: argparse.Namespace) -> int:
    try:
        data = sys.stdin.buffer.read() if options.batch == "-" else Path(options.batch).read_bytes()
    except OSError as error:
        raise TelescopeError(f"cannot read {options.batch}: {error.strerror}") from None
    if next(entries(data), None) is None:
        raise TelescopeError(f"{'standard input' if options.batch == '-' else options.batch} holds no term")
    str(telescoper("binomial(n, k)*x^k", "k", "n"))  # what this imports, no child has to
    status, records = 0, answered(question.answer, entries(data), options.jobs, options.timeout)
    with _exit_on_termination(), closing(records):
        for (line, term), record in records:
            _print_json({"line": line, "term": term if len(term) <= limits.length else shortened(term)} | record)
            status = max(status, EXIT_STATUS[record["status"]])
    return status


def _print_json(record: Record) -> None:
    print(json.dumps(record), flush=True)


@contextmanager
def _exit_on_termination() -> Iterator[None]:
    """Let ``kill`` unwind the stack, so that no child is left running."""
    previous = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
