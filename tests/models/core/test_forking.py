"""Work in forked processes gives what it gives in this one, whatever befalls a worker."""

import multiprocessing
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from riskhouse.models import StudyRefusedError
from riskhouse.models.core import forking
from riskhouse.models.core.forking import in_processes
from riskhouse.models.tunnel.evacuation import escape
from tests.samples.tunnels import SCREENED, run_tunnel

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(forking, "cores_to_fork_for", lambda: 2)


@pytest.mark.usefixtures("two_cores")
def test_workers_do_all_items_and_are_gone_afterwards():
    done = dict(in_processes(lambda item: (item**2, os.getpid()), range(7)))
    assert [done[index][0] for index in range(7)] == [0, 1, 4, 9, 16, 25, 36]
    assert len({pid for _, pid in done.values()} - {os.getpid()}) == 2
    assert not multiprocessing.active_children()


@pytest.mark.usefixtures("two_cores")
def test_a_dead_workers_items_are_done_here():
    here = os.getpid()
    done = in_processes(lambda item: os._exit(1) if item == 3 and os.getpid() != here else -item, range(7))
    assert sorted(done) == [(item, -item) for item in range(7)]


@pytest.mark.usefixtures("two_cores")
def test_a_sweep_in_many_batches_has_the_same_results_and_refusals(monkeypatch):
    sweep = {"spacings_m": [100, 600], "outcome": {"fire_position": [0.1, 0.5, 0.8]}}
    whole = run_tunnel(SCREENED, **sweep)["tunnel_accidents"]
    monkeypatch.setattr(escape, "_PEOPLE_AT_ONCE", 50)
    parted = run_tunnel(SCREENED, **sweep)["tunnel_accidents"]
    assert parted["highest_dose"].to_list() == pytest.approx(whole["highest_dose"].to_list())
    monkeypatch.setattr(escape, "LATEST_S", 300)
    with pytest.raises(StudyRefusedError, match="not out"):
        run_tunnel(SCREENED, **sweep)


def test_nothing_is_forked_from_another_thread():
    with ThreadPoolExecutor(1) as pool:
        pids = pool.submit(lambda: {pid for _, pid in in_processes(lambda _: os.getpid(), range(3))}).result()
    assert pids == {os.getpid()}
