import os
import signal

import pytest

import verify
from verify.search.annealing import Annealing

QUICK = ("--steps", 1, "--jobs", 1)


def test_json_and_the_certificate_and_the_plot_agree(cli, tmp_path):
    graph, certificate, plot = (tmp_path / name for name in ("k4.csv", "k4.json", "k4.svg"))
    graph.write_text("source,target\na,b\na,c\na,d\nb,c\nb,d\nc,d\n")
    files = "-o", certificate, "--plot", plot
    done = cli("search", graph, "--type", "matching", *QUICK, *files, "--json")
    assert done.status == 0
    assert [done.json[key] for key in ("lower", "upper", "value")] == ["2/5"] * 3
    assert verify.load(done.json["instance"]).x == verify.check(certificate).certificate.instance.x
    assert "c* = 2/5" in plot.read_text()


def test_a_goal_that_is_not_reached_is_undecided(cli):
    done = cli("search", "--rank", 1, "--n", 2, "--at-most", "0.40", *QUICK)
    assert done.status == 3
    assert "no proof of a minimum" in done.out
    assert "No instance was found that has c* ≤ 0.40." in done.out


def test_a_listed_order_is_held(cli):
    done = cli("search", "--rank", 1, "--n", 3, "--order", "2,0,1", *QUICK, "--json")
    assert done.json["instance"]["order"] == [2, 0, 1]


def test_ctrl_c_hands_over_a_checked_instance(cli, monkeypatch):
    step = Annealing.step

    def interrupted(self, attempt):
        if (attempt.number, attempt.steps) == (0, 1):
            os.kill(os.getpid(), signal.SIGINT)
        step(self, attempt)

    monkeypatch.setattr(Annealing, "step", interrupted)
    done = cli("search", "--rank", 1, "--n", 2, "--steps", 40, "--jobs", 1, "--json")
    assert (done.status, done.json["value"]) == (0, "1/2")
    assert done.json["steps"] < 40


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "give a constraint"),
        (["--rank", 1], "--n"),
        (["pair", "--no-vanishing"], "needs --hold x"),
        (["pair", "--plot", "plot.bmp"], ".svg"),
        (["pair", "--at-most", "half"], "half"),
    ],
)
def test_bad_usage(cli, arguments, complaint):
    done = cli("search", *arguments)
    assert done.status == 2
    assert complaint in done.err
