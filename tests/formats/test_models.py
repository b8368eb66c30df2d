"""The models beyond the paper's, through files, flags and `write`."""

import json
import shlex

import pytest
import typer.main

import verify
from verify import Instance
from verify.cli.app import build_app
from verify.model.arrivals import ORDER_WORDS

TRIANGLE = "--edges 0-1,0-2,1-2 --type matching --x 1/2"
MIXTURE = {
    "mixture": [{"weight": "1/3", "order": [0, 1]}, {"weight": "2/3", "order": [1, 0]}],
    "known": False,
}
EVERYTHING = [
    Instance(
        {"type": "packing", "matrix": [[1, "1/2", 0], [0, 1, 1]], "capacities": [1, "3/2"]},
        ["1/2", "1/2", 0],
        MIXTURE,
        name='"a"\n\x7f\\ é 😀',
        elements=["true", "010", "~"],
        polytope="relaxed",
        vanishing=True,
        batches=[{"elements": [2]}, {"elements": [0, 1], "active": "one"}],
    ),
    Instance(
        {
            "type": "intersection",
            "constraints": [
                {"type": "transversal", "neighbours": [["no", 1], []]},
                {"type": "matching", "edges": [["null", "1e3"], ["true", -1]]},
            ],
        },
        joint=[{"weight": "1/4", "set": []}, {"weight": "3/4", "set": [0, 1]}],
        polytope="none",
        values=[1, "1/3"],
    ),
    Instance({"type": "uniform", "rank": 1}, [1, 0], "almighty"),
]


def written(cli, flags):
    done = cli("write", *shlex.split(flags))
    assert done.status == 0, done.err
    return done.json


@pytest.mark.parametrize("suffix", ["json", "yaml", "toml"])
@pytest.mark.parametrize("instance", EVERYTHING, ids=range(3))
def test_every_key_survives_every_document_format(cli, tmp_path, instance, suffix):
    verify.save(instance, tmp_path / "a.json")
    assert cli("write", tmp_path / "a.json", "-o", tmp_path / f"b.{suffix}").status == 0
    assert verify.load(tmp_path / f"b.{suffix}") == instance
    assert verify.load((tmp_path / f"b.{suffix}").rename(tmp_path / "unnamed")) == instance


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "edgelist", "graphml", "g6"])
def test_a_format_that_would_lose_keys_is_not_written(cli, tmp_path, suffix):
    done = cli("write", "pair", "--vanishing", "-o", tmp_path / f"a.{suffix}")
    assert (done.status, "cannot hold every key" in done.err) == (2, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("flags", "key", "expected"),
    [
        (f"{TRIANGLE} --polytope Relaxed", "polytope", "relaxed"),
        ("pair --vanishing", "vanishing", True),
        ("pair --order Adaptive", "order", "adaptive"),
    ],
)
def test_flags_set_keys(cli, flags, key, expected):
    assert written(cli, flags)[key] == expected


def test_flags_unset_keys():
    found = verify.load(EVERYTHING[0], vanishing=False)
    assert found.model_keys == ("polytope", "batches")
    assert verify.load(found, polytope="hull", active="independent").batches[1].exclusive is False


def test_forward_backward_reverses_the_instances_own_order():
    own = verify.load("equal:3", order=[2, 0, 1])
    found = verify.load(own, order="forward-backward").to_dict()["order"]
    halves = [{"weight": "1/2", "order": [2, 0, 1]}, {"weight": "1/2", "order": [1, 0, 2]}]
    assert found == {"mixture": halves, "known": True}


def test_no_order_is_guessed_for_a_mixture():
    def mixed(*orders):
        entries = [{"weight": "1/2", "order": order} for order in orders]
        return verify.load("equal:3", order={"mixture": entries, "known": False})

    found = verify.load(mixed([2, 0, 1], [1, 0, 2]), order="forward-backward")
    assert found == verify.load(verify.load("equal:3", order="2,0,1"), order="forward-backward")
    with pytest.raises(verify.InputError, match="needs one order to reverse"):
        verify.load(mixed([2, 0, 1], [0, 2, 1]), order="forward-backward")
    with pytest.warns(UserWarning, match="the mixture is dropped"):
        assert verify.load(found, order="fixed").order == (0, 1, 2)


def test_a_mixture_as_a_flag(cli):
    assert cli("write", "pair", "--order", json.dumps(MIXTURE)).json["order"] == MIXTURE


@pytest.mark.parametrize(
    ("flags", "batches", "active"),
    [
        (f"{TRIANGLE} --vertex-arrival", [[0], [1, 2]], "one"),
        (f"{TRIANGLE} --vertex-arrival --active independent", [[0], [1, 2]], "independent"),
        (f"{TRIANGLE} --vertices 2,1,0", [[2], [0, 1]], "one"),
        ("--edges 0-2,1-2,0-1,1-1 --x 0.1 --vertex-arrival", [[2, 3], [0, 1]], "one"),
        ("--edges a-c,b-c,a-b --x 0.1 --vertex-arrival", [[0], [1, 2]], "one"),
        (
            "--edges a-1,a-2,b-1,b-2 --x 0.1 --vertices '1 2 a b' --order random",
            [[0, 1], [2, 3]],
            "one",
        ),
    ],
)
def test_vertex_arrival(cli, flags, batches, active):
    done = cli("write", *shlex.split(flags))
    assert done.json["batches"] == [{"elements": b, "active": active} for b in batches]
    assert not done.err


def test_vertex_arrival_says_what_becomes_of_an_order():
    with pytest.warns(UserWarning, match="in place of the instance's own order"):
        found = verify.load(verify.load("complete:3", x=0, order=[2, 1, 0]), vertex_arrival=True)
    assert found.order == (0, 1)
    with pytest.warns(UserWarning, match="the order moves whole batches"):
        verify.load("complete:3", x=0, vertex_arrival=True, order="random")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("pair --vertex-arrival", "needs a graph"),
        ("pair --active one", "--active applies to batches"),
        ("pair --polytope relaxd", "did you mean 'relaxed'"),
        ("complete:3 --vertex-arrival", "sums to 4/3, above 1"),
        (f"{TRIANGLE} --vertices 0,1", "lacks the vertex 2"),
        (f"{TRIANGLE} --vertices 0,1,2,3", "3, which is on no edge"),
        (f"{TRIANGLE} --vertices 0,1,2,1", "twice"),
        (f"{TRIANGLE} --vertex-arrival --order 0,1,2", "lists the 2 batches"),
    ],
)
def test_bad_flags_are_named(cli, flags, message):
    done = cli("write", *shlex.split(flags))
    assert (done.status, message in done.err) == (2, True)


def test_batches_in_a_table(read, notes):
    content = (
        "polytope: none\nvanishing,TRUE\nx,batch,active,order\n"
        "0.5,am,one,5\n1,,,1\n0.5,am,,\n0,pm,,2\n1,pm,,2"
    )
    found = read("a.csv", content, rank=1).to_dict()
    assert found["batches"] == [
        {"elements": [0, 2], "active": "one"},
        {"elements": [1], "active": "independent"},
        {"elements": [3, 4], "active": "independent"},
    ]
    assert (found["order"], found["polytope"], found["vanishing"]) == ([1, 2, 0], "none", True)
    assert not notes


def test_batches_as_edge_attributes_arrive_from_the_top(read, notes):
    found = read("a.edgelist", "a b {'batch': 2}\nb c {'batch': 1}", x="1/2", active="one")
    assert (found.batches, found.order) == ((((0,), True), ((1,), True)), (0, 1))
    assert "not by number" in notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,batch,active\n0,a,one\n0,a,independent", "line 3: 'active' differs"),
        ("x,batch,active\n0,a,yes", "unknown 'active' in line 2"),
        ("x,batch,order\n0,a,1\n0,a,2", "the order differs within"),
        ("x,bacth\n0,a", "did you mean 'batch'"),
        ("vanishng: true\nx\n0", "did you mean 'vanishing'"),
    ],
)
def test_a_fault_in_a_table_is_named(read, content, message):
    with pytest.raises(verify.InputError, match=message):
        read("a.csv", content, rank=1)


def test_one_x_for_every_element_of_the_new_kinds():
    for instance in EVERYTHING[:2]:
        document = {"constraint": instance.constraint.to_dict()}
        assert verify.load(document, x=0).n == instance.n
    both = [{"type": "revlex", "revlex": "0*", "rank": 1}, {"type": "uniform", "rank": 1}]
    found = verify.load({"constraint": {"type": "intersection", "constraints": both}, "x": [0, 1]})
    assert (found.is_feasible([0]), found.is_feasible([1])) == (False, True)


def test_snapping_takes_a_joint_law_and_a_mixture_along():
    joint = [{"weight": weight, "set": [i]} for i, weight in enumerate([1 / 3, "0.6667"])]
    orders = [
        part | {"weight": w}
        for part, w in zip(MIXTURE["mixture"], ["0.3333", "0.6667"], strict=True)
    ]
    document = {"constraint": {"type": "uniform", "rank": 1}, "joint": joint}
    with pytest.warns(UserWarning, match="snapped"):
        found = verify.load(document | {"order": MIXTURE | {"mixture": orders}}, snap=True)
    assert (found.to_dict()["x"], found.to_dict()["order"]) == (["1/3", "2/3"], MIXTURE)


@pytest.mark.parametrize(
    ("flags", "noted"),
    [
        ("--rank 1 --x 1,0", "note: x = 0 leaves element 1 unconstrained; --vanishing"),
        ("--rank 1 --x 0,1,0", "elements {0, 2} unconstrained"),
        ("--rank 1 --x 1,0 --no-vanishing", ""),
        ("--edges a-a,a-b --x 0,1", ""),
    ],
)
def test_an_element_with_no_chance_is_noted(cli, flags, noted):
    done = cli("certify", *flags.split())
    assert (done.status, noted in done.err, done.err.count("\n")) == (0, True, bool(noted))


@pytest.mark.parametrize(
    "name", ["certify", "export", "enumerate", "construct", "prophet", "write"]
)
def test_help_lists_the_orders_that_a_command_takes(cli, name):
    command = typer.main.get_command(build_app([])).commands[name]
    [about] = [parameter.help for parameter in command.params if "--order" in parameter.opts]
    taken = [word for word in ORDER_WORDS if cli(name, "pair", "--order", word).status != 2]
    assert [word for word in ORDER_WORDS if word in about] == taken


def test_flags_reach_the_known_values(cli):
    for flags, value in [
        (f"{TRIANGLE} --polytope relaxed --vertex-arrival", "2/3"),
        (
            "--edges 0-2,0-3,1-2,1-3 --type matching --x 1/2 --vertices 2,3,0,1 --order random",
            "3/4",
        ),
        ("--rank 1 --n 3 --x 1/3 --order forward-backward", "9/13"),
        ("--rank 1 --x 1,0 --vanishing", "1/2"),
    ]:
        assert cli("certify", *flags.split(), "--json").json["value"] == value
