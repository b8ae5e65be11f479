"""Executors, progress bars and interrupts."""

import multiprocessing
import os
import pickle
import pickletools
import signal
import subprocess
import sys
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

from sage_telescope import progress, telescoper

TERMS = ["binomial(n,k)^4/(2*n+3*k)", "binomial(n,k)^6*(12345*x)^k"]


class Watched(Executor):
    """Passes tasks on, and shows each to ``watch``."""

    def __init__(self, executor, watch):
        self.executor, self.watch, self.count = executor, watch, 0

    def submit(self, function, *arguments):
        future = self.executor.submit(function, *arguments)
        self.count += 1
        self.watch(self.count, (function, arguments))
        return future


@pytest.fixture(scope="module")
def expected():
    return {term: telescoper(term, "k", "n", algorithm="exact") for term in TERMS}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_process_pool_gives_the_same_operators(expected, method):
    with ProcessPoolExecutor(2 if method == "fork" else 1, multiprocessing.get_context(method)) as pool:
        assert {term: telescoper(term, "k", "n", algorithm="modular", executor=pool) for term in TERMS} == expected


@pytest.mark.parametrize("term", TERMS)
def test_tasks_are_plain_data(expected, term):
    names = set()

    def watch(_, task):
        names.update(x.split(".")[0] for _, x, _ in pickletools.genops(pickle.dumps(task)) if isinstance(x, str))

    with ThreadPoolExecutor(2) as pool:
        assert telescoper(term, "k", "n", algorithm="modular", executor=Watched(pool, watch)) == expected[term]
    assert "numpy" in names and not names & {"sage", "flint"}


def test_a_dask_cluster_survives_the_death_of_a_worker(expected):
    distributed = pytest.importorskip("distributed", reason="Dask is an optional extra")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options, silence_logs=50) as cluster, distributed.Client(cluster) as client:
        before = client.run(os.getpid)

        def kill_one(count, _):
            if count == 6:
                os.kill(min(before.values()), signal.SIGKILL)

        executor = Watched(client.get_executor(), kill_one)
        assert telescoper(TERMS[0], "k", "n", algorithm="modular", executor=executor) == expected[TERMS[0]]
        assert executor.count > 6 and min(before.values()) not in client.run(os.getpid).values()
        found = telescoper(TERMS[1], "k", "n", algorithm="modular", executor=client.get_executor())
        assert found == expected[TERMS[1]]


@pytest.mark.parametrize(
    ("option", "terminal", "quiet", "visible"),
    [
        (True, False, 0, True),
        (None, True, 0, True),
        (None, False, 0, False),
        (False, True, 0, False),
        (True, True, 10**6, False),
    ],
)
def test_progress_shows_for_long_work_on_request_or_in_a_terminal(
    monkeypatch, capsys, option, terminal, quiet, visible
):
    monkeypatch.setattr(progress, "QUIET_SECONDS", quiet)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    telescoper(TERMS[0], "k", "n", algorithm="modular", progress=option)
    output = capsys.readouterr()
    assert not output.out
    assert "primes" in output.err if visible else not output.err


@pytest.mark.parametrize(("shell", "visible"), [(None, False), (SimpleNamespace(kernel=1), True)])
def test_progress_shows_in_a_running_kernel_only(monkeypatch, capsys, shell, visible):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr("IPython.get_ipython", lambda: shell)
    telescoper(TERMS[0], "k", "n", algorithm="modular")
    assert ("primes" in capsys.readouterr().err) == visible


def test_an_interrupt_leaves_sage_usable():
    program = """if True:
        from sage_telescope import progress, telescoper
        progress.QUIET_SECONDS = 0
        try:
            telescoper("binomial(n,k)^32", "k", "n", progress=True)
        except KeyboardInterrupt:
            print("interrupted;", telescoper("binomial(n,k)^2", "k", "n", algorithm="modular").order())
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program], cwd=Path(__file__).parents[1], **pipes) as process:
        try:
            shown = ""
            while "primes" not in shown and (character := process.stderr.read(1)):
                shown += character
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=300)[0] == "interrupted; 1\n"
        finally:
            process.kill()
