"""A real Dask cluster, on the loopback address alone."""

import logging
import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time

import distributed
import psutil
import pytest

from tests.support import spawn
from verify.census import cluster
from verify.census.run import run_census
from verify.model.errors import InputError, LimitError

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


def test_a_killed_worker_changes_nothing(cli, tmp_path):
    def draw_numbers_in_a_thread():
        """As Dask's own threads do, but often enough to disturb any audit in the same process."""

        def draw():
            while True:
                time.sleep(0.002 * (1 + random.random()))

        threading.Thread(target=draw, daemon=True).start()

    with local_cluster(2) as running, distributed.Client(running) as client:
        address, killed = running.scheduler_address, []
        pids = client.run(os.getpid)
        sockets = (
            s for pid in [None, *pids.values()] for s in psutil.Process(pid).net_connections()
        )
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}

        def kill_a_busy_worker(done, total):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if 0 < done < total and busy and not killed:
                os.kill(pids[busy[0]], signal.SIGKILL)
                killed.append(busy[0])

        remote = run_census(
            4, 3, claim="0.61", csv=tmp_path / "a", scheduler=address, progress=kill_a_busy_worker
        )
        assert len(killed) == 1
        assert killed[0] not in client.nthreads()

        arguments = ["census", "--size", 4, "--denominator", 2, "--order", "random", "--json"]
        assert cli(*arguments, "--scheduler", address) == cli(*arguments)
        assert run_census(2, 1, predicate=lambda _: False, scheduler=address).violations == 6
        with pytest.raises(InputError, match="ZeroDivisionError"):
            run_census(2, 1, predicate=lambda _: 1 / 0, scheduler=address)

        def coin(instance):
            return lambda i, active: active and i == 0 and random.random() < 0.5

        client.run(draw_numbers_in_a_thread)
        audited = run_census(2, 2, scheme=coin, claim="1/2", scheduler=address)

        client.run(exec, "import sys; sys.modules['verify.census.cluster'] = None")
        with pytest.raises(InputError, match="a Dask worker cannot run this census"):
            run_census(2, 1, scheduler=address)
    assert audited.to_dict() == run_census(2, 2, scheme=coin, claim="1/2").to_dict()
    assert (audited.undecided, audited.violations) == (0, 4)
    local = run_census(4, 3, claim="0.61", csv=tmp_path / "b", jobs=1)
    assert remote.to_dict() == local.to_dict()
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_a_cluster_without_workers_is_reported(cli, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_WAIT_SECONDS", 0)
    with local_cluster(0) as running:
        address = running.scheduler_address
        done = cli("census", "--size", 2, "--denominator", 1, "--scheduler", address)
    assert (done.status, "no usable worker" in done.err) == (3, True)


def test_the_process_that_audits_ends_with_its_worker():
    script = """if True:
        import os, time
        from verify.census.side_process import run_apart
        run_apart(lambda: os.write(2, b"busy\\n") and time.sleep(100))
    """
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as worker:
        assert worker.stderr.readline() == b"busy\n"
        worker.kill()
        worker.communicate(timeout=60)  # which lasts until the child has closed the pipe too


def test_a_lost_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    with local_cluster(0) as running:
        calls = []

        def close_it(done, total):
            calls.append(done)
            if len(calls) == 2:
                running.close()

        with pytest.raises(LimitError, match="was lost"):
            run_census(4, 2, scheduler=running.scheduler_address, progress=close_it)


def test_an_absent_scheduler_is_reported(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = cli("census", "--size", 2, "--denominator", 1, "--scheduler", address)
        assert (done.status, "cannot reach a Dask scheduler" in done.err) == (2, True)
        keyless = address.replace("tcp", "tls")
        done = spawn("census", "--size", 2, "--denominator", 1, "--scheduler", keyless)
        assert (done.status, done.err.count("\n")) == (2, 1)
        both = cli("census", "--size", 2, "--denominator", 1, "--scheduler", address, "--jobs", 1)
        assert (both.status, "not both" in both.err) == (2, True)
        monkeypatch.setitem(sys.modules, "distributed", None)
        done = cli("census", "--size", 2, "--denominator", 1, "--scheduler", address)
        assert (done.status, 'pip install ".[cluster]"' in done.err) == (2, True)


@pytest.mark.parametrize("address", ["", "127.0.0.1", "foo://127.0.0.1:1", "tcp://127.0.0.1:x"])
def test_a_malformed_address_is_refused(cli, address):
    done = cli("census", "--size", 2, "--denominator", 1, "--scheduler", address)
    assert (done.status, "tcp://HOST:PORT" in done.err) == (2, True)
