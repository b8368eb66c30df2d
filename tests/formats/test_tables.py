"""Tables from spreadsheets."""

from fractions import Fraction

import pytest

import verify

PATH = verify.Instance({"type": "graphic", "edges": [["a", 1], [1, "b c"]]}, ["1/2", "1/8"])


@pytest.mark.parametrize(
    "content",
    [
        "u,v,x\na,1,0.5\n1,b c,0.125",
        "u;v;x\na;1;0,5\n1;b c;0,125",
        "u\tv\tx\na\t1\t50%\n1\tb c\t12,5 %",
        'u,v,x\na,1,"0,5"\n1,b c,"1,25E-1"',
        '"u","v","x"\n"a","1","1/2"\n"1","b c","1/8"',
        "sep=;\nu;v;x\na;1;0.5\n1;b c;0.125",
        'Edges, and their x\nExported,2024-01-02\n,,\nu,v,x\na,1,0.5\n,,\n\n1,"b c",0.125\n,,',
        "Edge,,Probability\nu,v,x\na,1,0.5\n1,b c,0.125",
        " U , V , X \n a , 1.0 , .5 \n 1 , b\u00a0c , 0.125 ",
        "x_i,Target,Source,\n0.5,1,a,\n0.125,b c,1,",
        ",u,v,x\n0,a,1,0.5\n1,1,b c,0.125",
        "from,to,Probability (%)\na,1,50\n1,b c,12.5%",
        "# u,v,x\na,1,0.5\n# the light edge\n1,b c,0.125",
        "| u | v | x |\n|---|---|--:|\n| a | 1 | 0.5 |\n| 1 | b c | 0.125 |",
        'u  v  x\na  1  0.5\n1  "b c"  0.125',
    ],
)
def test_one_table_saved_in_many_ways(read, notes, content):
    assert read("a.csv", content) == read("a", content) == PATH
    assert not notes


def test_a_column_is_never_dropped_silently(read, notes):
    assert read("a.csv", 'u,v,weight,x,note\na,1,3,0.5,"one\ntwo"\n1,b c,4,0.125,') == PATH
    assert notes[0].endswith("not used for a graphic constraint: 'weight', 'note'")


@pytest.mark.parametrize(
    ("content", "noted"),
    [
        ("name,x,border\na,0.5,red\nb,0.25,blue", "'border'"),
        ("name,x,target\na,0.5,3\nb,0.25,4", "'target'"),
        ("name,x,weight,Weight\na,0.5,1,1\nb,0.25,1,1", "'weight', 'Weight'"),
        ("name;x;;\na;0,5;;ask Jo\nb;0,25;;", "the unnamed column 4"),
        (",name,x\nfirst,a,0.5\nsecond,b,0.25", "the unnamed column 1"),
        ("Bank: First\nname,x,value,order,group,note\na,0.5,,,,hm\nb,0.25,,,,", "'note'"),
    ],
)
def test_a_column_that_is_not_needed_blocks_nothing(read, notes, content, noted):
    expected = verify.Instance({"type": "uniform", "rank": 1}, ["1/2", "1/4"], elements=["a", "b"])
    assert read("a.csv", content, rank=1) == expected
    assert [note.endswith(noted) for note in notes] == [True]


def test_a_blank_label_is_the_number_of_its_element(read, notes):
    assert read("a.csv", "name,x\n,0.5\nb,0.25", rank=1).elements == ("0", "b")
    assert "line 2: an element with no label" in notes[0]


def test_x_from_another_column_or_from_the_options(read):
    assert read("a.csv", "u,v,x,flow\na,1,0,0.5\n1,b c,0,0.125", x_column="Flow") == PATH
    assert read("a.csv", "u,v\na,1\n1,b c", x="1/2,1/8") == PATH


def test_a_lone_column_with_decimal_commas(read):
    assert read("a.csv", "x\n0,9\n0,1\n", rank=1) == verify.load("pair:1/10").replace(name=None)


def test_settings_above_the_header_and_options_over_them(read):
    content = "type: matching\norder,1,0\nu,v,x\na,b,0.5\nb,c,0.5"
    found = read("a.csv", content)
    assert (found.constraint.kind, found.order) == ("matching", (1, 0))
    found = read("a.csv", content, kind="graphic", order="offline")
    assert (found.constraint.kind, found.order) == ("graphic", "offline")
    assert read("a.csv", "rank,1\nelement,x\na,1").constraint.start == (1,)


def test_a_setting_overrides_its_column_with_a_note(read, notes):
    content = "capacity;2,5\nsize;x;capacity\n2;0,5;9"
    assert read("a.csv", content, capacity=4).constraint.capacity == 4
    assert not notes
    assert read("a.csv", content).constraint.capacity == 2.5
    assert "'capacity' is set both above the header and in a column" in notes[0]


def test_a_title_that_may_be_a_setting_is_noted(read, notes):
    assert read("a.csv", "type matching\nu,v,x\na,b,1").constraint.kind == "graphic"
    assert "line 1 was read as a title" in notes[0]


def test_capacity_from_the_options(read):
    assert read("a.csv", "item,weight,x\na,2,1", capacity="5/2").constraint.capacity == 2.5
    assert read("a.csv", "group,x\na,1\nb,1", capacity=3).constraint.start == (3, 3)


def test_spellings_of_a_group_are_one_group(read, notes):
    found = read("a.csv", "group,x\nday,0\nDay,0\nday.,0\n1,0\n1.0,0\n0,0\n,0", capacity=1)
    assert [g["elements"] for g in found.constraint.to_dict()["groups"]] == [[0, 1, 2], [3, 4], [5]]
    assert "line 3: took the group 'Day' for 'day'" in notes[0]


def test_vertices_that_look_alike_are_noted(read, notes):
    assert read("a.csv", "u,v,x\nA,a,1").is_feasible([0])
    part = "{type: graphic, edges: [[A, a]]}"
    read("a.yaml", f"constraint: {{type: intersection, constraints: [{part}]}}\nx: [1]")
    assert ["'A' and 'a' look alike, but are two vertices" in note for note in notes] == [True] * 2


@pytest.mark.parametrize("content", ["size;x\n1,500;0,5", "size,x\n1.500,1/2", "size;x\n1.500;0.5"])
def test_three_decimals_are_read_where_the_table_shows_its_decimal_mark(read, content):
    assert read("a.csv", content, capacity=2).constraint.sizes == (Fraction(3, 2),)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("size;x;capacity\n1.500;0,5;9", "line 2: the size 1.500 is ambiguous; write 1500"),
        ('size,x,capacity\n"1,500",0.5,9', "line 2: the size 1,500 is ambiguous"),
        ("size;x;capacity\n1.500;1/2;9", "ambiguous"),
        ("capacity;1.500\nsize;x\n2,5;0,5", "above the header: the capacity 1.500 is ambiguous"),
        ("rank;1.000\nname;x\na;0,5", "the rank 1.000 is ambiguous"),
        ("capacity;4;5\nsize;x\n2;0,5", "line 1: the capacity must be one number"),
        ("u,v,x\na,b,0,5", "line 2: '5' is under no column name; a decimal comma"),
        ("u,v,x,\na,b,0,5", "under no column name"),
        ("u,v,x\n\na,b,", "line 3: x is empty"),
        ("u,v,x\na,,1", "line 2: v is empty"),
        ("u,v,x\na,b,02-Jan", "line 2: x .* a date"),
        ("u,v,x\na,b,#DIV/0!", "line 2: x must be a number"),
        ('u,v,x,note\na,b,1,"open\nb,c,1,', "line 2: a quotation mark"),
        ("u,v,x,x\na,b,1,0", "'x' appears twice"),
        ("u,v,x,ordr\na,b,1,0", "unknown column 'ordr'; did you mean 'order'"),
        ("element,sise,x\na,1,1", "did you mean 'size'"),
        ("oder,random\nu,v,x\na,b,1", "did you mean 'order'"),
        ("type: matchings only\nu,v,x\na,b,1", "unknown constraint type"),
        ("rank,1\nu,v,x\na,b,1", "rank above the header does not apply"),
        ("u,v,weight\na,b,1", "no column 'x' .* --x-column"),
        ("u,w,x\na,b,1", "both of the columns"),
        ("u,v,size,x\na,b,1,1", "--type graphic or knapsack"),
        ("element,x\na,1", "give --rank"),
        ("element,size,x\na,1,1", "give --capacity"),
        ("size,x,capacity\n1,1,2\n1,1,3", "line 3: the capacity differs from that in line 2"),
        ("group,x,capacity\na,1,1\nb,1,", "line 3: no capacity"),
        ("u,v,x,order\na,b,1,1\nb,c,1,1", "line 3: two elements have the order 1"),
        ("element,x,rank\na,0.5,1\nTotal,0.5,", "line 3 looks like a row of totals"),
        ("element,x,rank\na,0.5,1\nb,0.25,\n,0.75,", "line 4 looks like a row of totals"),
        ("a,b\nu,v\nv,w", "line 1 looks like data"),
        ("x,rank,valeu\n1,1,3", "did you mean 'value'"),
        ("name,height,x\na,1,1", "did you mean 'weight'"),
        ("a,b,0.5\nu,v,x\nw,z,0.5", "line 1 looks like data"),
        ("a,b,0.5", "no header row"),
        ("u,v,x\n", "no rows"),
    ],
)
def test_a_fault_or_an_ambiguity_is_named(read, content, message):
    with pytest.raises(verify.InputError, match=message):
        read("a.csv", content)
