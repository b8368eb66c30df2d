"""Instances from flags, flags over files, and snapping."""

import shlex
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import pytest
import typer.main

import verify
from tests.support import DATA
from verify.cli.app import build_app

THIRDS = {"constraint": {"type": "uniform", "rank": 1}, "x": ["0.3334"] * 3}


@pytest.mark.parametrize("x", ["9/10,1/10", "0.9 0.1", "[0.9, 0.1]", "0,9;0,1", "90 % 10 %"])
def test_no_file_at_all(cli, x):
    assert cli("certify", "--rank", 1, "--x", x, "--json").json["value"] == "10/19"


@pytest.mark.parametrize(
    "x",
    [
        "1-1e-9,1e-9",
        "1 - 1e-9  1 / 10^9",
        "(1-10**-9),(1/10)^9",
        "(1 - 1/1000^3, 1e-9)",
        "1-0,000000001;1e-7%",
        "2*1/2+-10^-3^2,1/1000/1000/1000",
    ],
)
def test_arithmetic_is_exact(x):
    assert verify.load("pair", x=x).x == (1 - Fraction(1, 10**9), Fraction(1, 10**9))


@pytest.mark.parametrize(
    ("flags", "constraint", "x"),
    [
        ("--rank 2 --n 3 --x 2/3", {"type": "uniform", "rank": 2}, ["2/3"] * 3),
        ("--edges a-b,b-1 --x 1", {"type": "graphic", "edges": [["a", "b"], ["b", 1]]}, ["1"] * 2),
        ("--edges '0 1,' --type matching --x 1", {"type": "matching", "edges": [[0, 1]]}, ["1"]),
        (
            "--sizes 1,.5 --capacity 1 --x 0,1",
            {"type": "knapsack", "sizes": ["1", "1/2"], "capacity": "1"},
            ["0", "1"],
        ),
        (
            "--sizes 1/2+1e-2 --capacity 2^3 --x 1",
            {"type": "knapsack", "sizes": ["51/100"], "capacity": "8"},
            ["1"],
        ),
        ("--revlex 0* --x 0,1", {"type": "bases", "bases": [[1]]}, ["0", "1"]),
        ("uniform:2:3 --rank 1 --x 1/4", {"type": "uniform", "rank": 1}, ["1/4"] * 3),
    ],
)
def test_flags_build_or_change_an_instance(cli, flags, constraint, x):
    expected = {"constraint": constraint, "x": x, "order": list(range(len(x)))}
    assert cli("write", *shlex.split(flags)).json == expected


@pytest.mark.parametrize(
    ("own", "given", "expected"),
    [
        ([1, 0], "fixed", (1, 0)),
        ("random", "Fixed", (0, 1)),
        ("random", "[1, 0]", (1, 0)),
        ([1, 0], " Offline", "offline"),
        ("offline", range(2), (0, 1)),
    ],
)
def test_order(own, given, expected):
    assert verify.load(verify.load("pair", order=own), order=given).order == expected


def test_an_option_for_files_is_noted_where_there_is_no_file(cli):
    assert "--x-column is not used" in cli("write", "pair", "--x-column", "flow").err


def test_a_new_x_drops_the_decomposition():
    instance = verify.certify("pair").certificate.instance
    assert verify.load(instance, x=Fraction(1, 3)).decomposition is None
    assert verify.load(instance, order="random").decomposition == instance.decomposition


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "such as --rank 1 --x 9/10,1/10"),
        ("--x 1/2", "give an instance"),
        ("--rank 1", "give an instance"),
        ("--sizes 1 --x 1", "needs --capacity"),
        ("--capacity 1 --x 1", "needs --sizes"),
        ("--type linear --x 1", "needs a file with matrix"),
        ("--rank 1 --x 0,05", "decimal commas"),
        ("--rank 1 --x '0,1 0,1'", "decimal commas"),
        ("--rank 1 --x 90,10", "a percentage needs its % sign"),
        ("--sizes '1.500;2,5' --capacity 9 --x 1", "in --sizes, 1.500 is ambiguous"),
        ("--rank 1 --x 0,1 --n 3", "--x has 2 entries, but --n is 3"),
        ("--rank 1 --x 1-1/e", "'1-1/e' in --x must be a number such as 3/4, or arithmetic"),
        ("--rank 1 --x 1/2,2(1/4)", "must be a number"),
        ("--rank 1 --x 1/(1-1)", "divides by zero"),
        ("--rank 1 --x 4^(-1/2)", "not a whole number"),
        ("--rank 1 --x '1 -1'", "must not be negative"),
        ("--rank 1 --x " + "-" * 99 + "1", "nested more than 32"),
        ("--edges a-b-c --x 1", "such as a-b,b-c"),
        ("hat --n 3", "there is no --x"),
        ("hat --rank 1", "--rank does not apply to a graphic constraint"),
        ("hat --type matchng", "did you mean 'matching'"),
        ("pair --order 1,2", "numbered from 1"),
        ("hta:3", "did you mean 'hat'"),
        ("missing.json", "no such file"),
    ],
)
def test_bad_flags_are_named(cli, flags, message):
    outcome = cli("certify", *shlex.split(flags))
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_no_command_has_one_flag_twice():
    for name, command in typer.main.get_command(build_app([])).commands.items():
        flags = [flag for parameter in command.params for flag in parameter.opts]
        assert len(flags) == len(set(flags)), name


@pytest.mark.parametrize(
    ("source", "message"), [(3, "found int"), (nx.path_graph(2), "no attribute 'x'")]
)
def test_what_is_no_source(source, message):
    with pytest.raises(verify.InputError, match=message):
        verify.load(source)


@pytest.mark.parametrize(
    ("flags", "change"),
    [
        ("--rank 1 --n 3 --x 0.3334", "0.3334 to 1/3"),
        ("--rank 1 --x 0.5001,0.5", "0.5001 to 1/2"),
        ("--rank 1 --x 1.0000000000000002", "1.0000000000000002 to 1"),
        ("--rank 2 --n 3 --x 66.7%", "0.667 to 2/3"),
        ("complete:3 --x 0.67", "0.67 to 2/3"),
        ("fano --x 0.42857143", "0.42857143 to 3/7"),
        (
            "--edges a-b,b-c,a-c --type matching --x 0.33333333333333337",
            "0.33333333333333337 to 1/3",
        ),
        ("--sizes 2,2,2 --capacity 3 --x 0.334", "0.334 to 1/3"),
    ],
)
def test_a_rounded_x_is_snapped_only_on_request(cli, flags, change):
    refused = cli("certify", *flags.split())
    assert refused.status == 2
    assert f"looks like rounding: --snap changes {change}" in refused.err
    snapped = cli("certify", *flags.split(), "--snap")
    assert (snapped.status, snapped.err) == (0, f"note: snapped {change}\n")


@pytest.mark.parametrize(
    ("arguments", "x"),
    [
        ([DATA / "readers" / "snap-breaks.csv", "--rank", 2], "21/50 79/100 79/100"),
        ([DATA / "readers" / "snap-solver.csv", "--rank", 1], "29/50 21/50"),
        (["--rank", 1, "--x", "0.42,0.3333"], "21/50 1/3"),
        (["--rank", 1, "--x", "0.421,0.30000000000000004"], "421/1000 3/10"),
        (["--rank", 1, "--x", "0.333,0.333"], "1/3 1/3"),
    ],
)
def test_short_decimals_stay_if_snapping_the_long_ones_is_enough(cli, arguments, x):
    assert cli("write", *arguments, "--snap").json["x"] == x.split()


def test_snapping_never_takes_x_out_of_the_polytope(cli):
    done = cli("write", "--rank", 1, "--x", "0.3333,0.3333,0.3332,0.0002", "--snap")
    assert (done.json["x"][0], done.err) == ("3333/10000", "")


def test_snap_is_not_recommended_to_one_who_gave_it(cli):
    done = cli("certify", "--rank", 1, "--x", "0.5800000000000001,0.43", "--snap")
    assert (done.status, "--snap changes" in done.err) == (2, False)


def test_rounding_that_no_simple_fraction_explains(cli):
    assert "finds no simple fractions" in cli("certify", "--rank", 1, "--x", "0.4903,0.5098").err


@pytest.mark.parametrize("x", ["0.6,0.5", "1/2,2/3", "0.3334,0.9"])
def test_a_real_miss_is_not_blamed_on_rounding(cli, x):
    outcome = cli("certify", "--rank", 1, "--x", x)
    assert "outside the polytope" in outcome.err
    assert "rounding" not in outcome.err


def test_snapping_from_python_takes_the_decomposition_along():
    document = THIRDS | {"decomposition": [{"weight": "0.333", "set": [i]} for i in range(3)]}
    with pytest.raises(verify.InputError, match="--snap"):
        verify.load(document)
    with pytest.warns(UserWarning, match="snapped 0.3334 to 1/3, 0.333 to 1/3"):
        found = verify.load(document, snap=True)
    assert {*found.x, *(part.weight for part in found.decomposition)} == {Fraction(1, 3)}


def test_a_built_in_instance_imports_no_parser():
    code = (
        "import sys, verify.cli; verify.cli.run(['write', 'hat:3']);"
        "sys.exit(bool({'yaml', 'tomllib', 'networkx', 'xml.parsers.expat'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
