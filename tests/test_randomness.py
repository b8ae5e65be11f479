"""Random choices follow from one seed, and work that runs side by side does not share them."""

import itertools
import multiprocessing
import os
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import sage_telescope
from sage_telescope import telescoper
from sage_telescope.errors import InternalError
from sage_telescope.modular.lifting import Lifter
from sage_telescope.modular.randomness import choices, seeded
from sage_telescope.modular.tasks import results

FORK = multiprocessing.get_context("fork")


def draw(*labels):
    return (*labels, choices().getrandbits(64))


@pytest.mark.parametrize("term", ["binomial(n,k)^3", "binomial(n,k)^2*x^k"])
def test_a_seed_replays_the_images_of_a_modular_route(monkeypatch, term):
    add, seen = Lifter.add, []

    def recording(self, prime, residues):
        seen[-1].append((prime, residues.tolist()))
        add(self, prime, residues)

    monkeypatch.setattr(Lifter, "add", recording)
    for seed in (1, 1, 2):
        seen.append([])
        with seeded(seed):
            telescoper(term, "k", "n", algorithm="modular")
    assert seen[0] == seen[1] != seen[2]


def run_tasks(executor, wanted):
    """Return the choices of the first tasks, and the caller's next one."""
    found, tasks = {}, (draw(i) for i in itertools.count())
    with seeded("tasks"):
        with closing(results(draw, tasks, executor)) as values:
            while not found.keys() >= set(range(wanted)):
                number, *drawn = next(values)
                found[number] = drawn
        return [found[i] for i in range(4)], draw()


def test_tasks_make_the_same_choices_wherever_they_run_and_however_many_are_made():
    expected = run_tasks(None, 4)
    assert len({x for drawn in expected[0] for x in drawn}) == 8
    with ThreadPoolExecutor(3) as threads:
        assert run_tasks(threads, 9) == expected
    with ProcessPoolExecutor(2, FORK) as processes:
        assert run_tasks(processes, 6) == expected


def test_forked_children_make_choices_of_their_own():
    def family():
        queue, drawn = FORK.SimpleQueue(), []
        with seeded("family"):
            for _ in range(2):
                child = FORK.Process(target=lambda: queue.put(draw()))
                child.start()
                drawn.append(queue.get())
                child.join()
            return [*drawn, draw()]

    first = family()
    assert len(set(first)) == 3 and family() == first


def test_an_internal_error_keeps_its_seed_when_pickled():
    with seeded("abc"):
        error = InternalError("a check failed")
    assert str(pickle.loads(pickle.dumps(error))) == "a check failed (to replay the run, set SAGE_TELESCOPE_SEED=abc)"


def test_the_seed_that_an_error_states_replays_a_fresh_process():
    script = (
        "from sage_telescope.errors import InternalError; from sage_telescope.modular.randomness import choices;"
        "print(InternalError(choices().getrandbits(64)))"
    )

    def run(seed):
        environment = os.environ | {"SAGE_TELESCOPE_SEED": seed}
        return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)

    first = run("")
    stated = first.split("=")[1].strip(")\n")
    assert len(stated) >= 24 and run(stated) == first


def test_no_module_draws_from_the_system_by_itself():
    sources = Path(sage_telescope.__file__).parent.rglob("*.py")
    assert not [path.name for path in sources if "SystemRandom" in path.read_text()]
