"""The worker pool that censuses and exact sweeps share."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from verify.model.errors import InternalError, LimitError
from verify.solve.parallel import Pool, available_cores, parallel_map

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and POSIX signals")


def test_a_worker_killed_in_the_middle_of_an_answer_is_reported():
    def answer(size):
        if size:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.setitimer(signal.ITIMER_REAL, 0.2)
        return bytes(size)

    with Pool(answer, 2) as pool:
        answers = pool.answers([0, 0, 1 << 22])
        while not next(answers):
            pass
        time.sleep(0.6)  # the long answer fills the pipe, since nothing reads it
        with pytest.raises(LimitError, match="worker process died"):
            list(answers)


@pytest.mark.skipif(available_cores() < 2, reason="one core has no workers")
def test_a_killed_sweep_is_undecided():
    with pytest.raises(LimitError, match="worker process died"):
        parallel_map(lambda k: k or os.kill(os.getpid(), signal.SIGKILL), range(4))


def test_an_error_that_cannot_be_sent_is_still_named():
    class LocalError(Exception):
        pass

    def fail(argument):
        raise LocalError(argument)

    with Pool(fail, 2) as pool, pytest.raises(InternalError, match=r"LocalError at .*: 7"):
        list(pool.answers([7]))


@pytest.mark.parametrize(
    ("platform", "work", "ending"),
    [
        ("linux", "sum, 2) as pool: list(pool.answers([range(10**11)] * 2))", signal.SIGKILL),
        ("linux", "sum, 2) as pool: list(pool.answers([range(10**11)] * 2))", signal.SIGTERM),
        ("darwin", "time.sleep, 2) as pool: list(pool.answers([100] * 2))", signal.SIGKILL),
    ],
)
def test_no_worker_outlives_its_parent(platform, work, ending):
    """`sum` never lets another thread of the worker run."""
    script = (
        "import sys, time, multiprocessing.connection\n"
        "from verify.solve.parallel import Pool\n"
        "def said(self, collect=Pool._collect): return [collect(self), print(flush=True)][0]\n"
        f"sys.platform, Pool._collect = {platform!r}, said\n"
        f"with Pool({work}"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        workers = psutil.Process(parent.pid).children()
        parent.send_signal(ending)
        try:
            parent.communicate(timeout=60)  # which lasts until every worker has closed the pipe
        except subprocess.TimeoutExpired:
            for worker in workers:
                worker.kill()
            raise
    assert (parent.returncode, len(workers) >= 2) == (-ending, True)


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    assert Pool(abs, 128).jobs == 128
    monkeypatch.setattr(sys, "platform", "win32")
    assert Pool(abs, 128).jobs == 61
