"""A real Dask scheduler and workers, on loopback."""

import os
import socket

import dask
import pytest
from distributed import Client, LocalCluster

from orbitspares import InputError, plan, simulate, sweep, tabulate
from orbitspares.precompute import tabulation
from orbitspares.runtime import workers
from tests.planning.cases import NARROW, polar
from tests.precompute.test_tables import files
from tests.scenarios import SMALL, policy, reference

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}


@pytest.fixture(autouse=True)
def impatient():
    """By default Dask tries for half a minute to reach a process that has died."""
    with dask.config.set({"distributed.comm.timeouts.connect": "2s"}):
        yield


@pytest.mark.slow
def test_a_cluster_gives_what_this_machine_does_even_when_a_worker_dies(tmp_path, monkeypatch):
    monkeypatch.setattr(tabulation, "CHUNK_ROWS", 100)
    monkeypatch.chdir(tmp_path)
    scenario, chosen = reference(SMALL), policy(6, 750, 4, -2, 4, 2, 10, 10)
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        address, killed = cluster.scheduler_address, []

        def kill_a_worker(label, done, total):
            if done == 3:
                killed.append(total)
                cluster.workers[0].process.process.kill()

        tabulate(scenario, tmp_path / "cluster", scheduler=address, progress=kill_a_worker)
        tabulate(scenario, tmp_path / "here")
        assert killed[0] > 20
        assert files(tmp_path / "cluster") == files(tmp_path / "here")

        swept = [
            sweep(scenario, "primary.capacity", 30, 50, 10, scheduler=each).to_dict()
            for each in (address, None)
        ]
        simulated = [
            simulate(scenario, chosen, years=500, runs=12, scheduler=each).to_dict()
            for each in (address, None)
        ]
        assert (swept[0], simulated[0]) == (swept[1], simulated[1])
        assert any(
            client.run(lambda: "orbitspares.simulation.paper.engine" in __import__("sys").modules).values()
        )


def test_one_thread_is_used_and_no_failure_leaves_the_caller_waiting(monkeypatch):
    monkeypatch.setattr("orbitspares.runtime.cluster.CONNECT_SECONDS", 1)
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster,
    ):

        def run(function):
            return list(workers.run_tasks(function, [1], "", scheduler=cluster.scheduler_address))

        assert run(lambda _: os.getpid()) == [cluster.workers[0].pid]
        with pytest.raises(ZeroDivisionError):
            run(lambda number: number / 0)
        with pytest.raises(InputError, match="killed each worker"):
            run(lambda code: os._exit(code))


def test_a_tasks_own_error_is_not_taken_for_a_lost_connection():
    def fail(error):
        raise error

    with LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **LOOPBACK
    ) as cluster:
        for error in (
            OSError(28, "No space left on device"),
            TimeoutError("slow disk"),
            ConnectionError("nfs"),
        ):
            with pytest.raises(OSError, match=r"^on a worker of tcp://127\.0\.0\.1") as raised:
                list(workers.run_tasks(fail, [error], "", scheduler=cluster.scheduler_address))
            assert str(raised.value).endswith(str(error))


@pytest.mark.parametrize(
    ("lost", "words"), [("worker", "has no workers"), ("scheduler", "lost the connection")]
)
def test_a_cluster_that_goes_away_is_a_clear_error(lost, words, monkeypatch):
    with LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **LOOPBACK
    ) as cluster:
        results = workers.run_tasks(abs, range(50), "", scheduler=cluster.scheduler_address)
        next(results)
        monkeypatch.setattr("orbitspares.runtime.cluster.CONNECT_SECONDS", 0.1)
        cluster.sync((cluster.workers[0] if lost == "worker" else cluster.scheduler).close)
        with pytest.raises(InputError, match=words):
            list(results)


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr("orbitspares.runtime.cluster.CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:  # bound but not listening, so nothing else can be there
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach"):
            tabulate(reference(SMALL), tmp_path, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert not list(tmp_path.iterdir())


def test_a_plan_is_the_same_on_a_cluster_and_connects_once(monkeypatch):
    clients = []
    monkeypatch.setattr(
        "distributed.Client", lambda *to, **how: clients.append(Client(*to, **how)) or clients[-1]
    )
    with LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, protocol="tcp://", **LOOPBACK
    ) as cluster:
        there, here = (
            plan(polar(NARROW), effort=0.02, scheduler=each) for each in (cluster.scheduler_address, None)
        )
    assert there.to_json() == here.to_json()
    assert [client.status for client in clients] == ["closed"]
