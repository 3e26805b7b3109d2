import math

import pytest
from hypothesis import given, settings

import random_grammars
from oido.errors import GrammarError
from oido.grammar import read_grammar
from oido.grammar.graph import Reading

HEAD = "#JSGF V1.0;\ngrammar test;\n"


@pytest.fixture
def read(tmp_path):
    def read(rules, head=HEAD, encoding="utf-8"):
        (tmp_path / "test.jsgf").write_bytes((head + rules).encode(encoding))
        return read_grammar(tmp_path / "test.jsgf")

    return read


def said(graph, most_words=4):
    return {" ".join(edge.word for edge in path if edge.word) for path in graph.paths(most_words)}


@settings(max_examples=300)
@given(grammar=random_grammars.grammars)
def test_a_graph_has_exactly_the_readings_of_a_brute_force_expansion(tmp_path_factory, grammar):
    path = tmp_path_factory.getbasetemp() / "random.jsgf"
    path.write_text(random_grammars.written(grammar))
    expected, found = random_grammars.sentences(grammar, 3), {}
    try:
        paths = list(read_grammar(path).paths(3))
    except GrammarError as error:
        assert "allows no sentence" in str(error)
        paths = []
    for edges in paths:
        label, slots = Reading.of(edges)
        key = (label, tuple(e.word for e in edges if e.word), tuple(sorted(slots.items())))
        found[key] = max(found.get(key, 0), math.exp(sum(edge.weight for edge in edges)))
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("rules", "sentences"),
    [
        ("public <a> = x /* a; comment */ y // and | another\n;", {"x y"}),
        ("/** documented */ public <a> = x;", {"x"}),
        (r'public <a> = "New York" | "a\"b" | "c\\d;";', {"New York", 'a"b', "c\\d;"}),
        ("public <a> = public grammar import;", {"public grammar import"}),
        ("public <a> = /3.1e1/ x | /8f/ y | /0/ z;", {"x", "y"}),
        ("public <a> = x <NULL> y | z <VOID>;", {"x y"}),
        ("public <a> = x <b>; <b> = y [<a>];", {"x y", "x y x y"}),
        ("public <a> = <test.b-1:+>; <b-1:+> = niño;", {"niño"}),
        ("public <a> = x y+;", {"x y", "x y y", "x y y y"}),
    ],
)
def test_the_syntax_of_the_specification(read, rules, sentences):
    assert said(read(rules)) == sentences


def test_tags_fill_slots(read):
    graph = read(
        r"""public <set> = ((red | dark blue) {colour} lamp) { thing } [(on {power = "o\}n"})] {how}
                           (one {n+=1} | two {n+=2})* {};"""
    )
    assert graph.read(["dark", "BLUE", "lamp"]) == (
        "set",
        {"colour": "dark blue", "thing": "dark blue lamp"},
    )
    slots = graph.read(["red", "lamp", "on", "two", "one", "two"]).slots
    assert (slots["power"], slots["how"], slots["n"]) == ("o}n", "on", "212")
    assert graph.read(["red"]) is None


def test_equal_endings_are_stored_once(read):
    graph = read("public <a> = x p q r | y p q r | z p q r;")
    assert len(graph.edges) == 3 + 3 + 1


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("#JSGF V1.0 ISO8859-2 pl;", "iso8859-2"),
        ("#JSGF V1.0 UTF-8;", "utf-8-sig"),
        ("#JSGF v1.0;", "utf-16"),
        ("#JSGF V1.0 ISO8859_2;", "utf-8"),  # saved again by an editor that ignores the header
    ],
)
def test_the_encoding_is_the_headers_unless_the_file_knows_better(read, header, encoding):
    assert said(read("\r\ngrammar g;\r\npublic <a> = łódź;", header, encoding)) == {"łódź"}


def test_imports_by_name_by_star_and_by_full_name(read, tmp_path):
    (tmp_path / "com/acme").mkdir(parents=True)
    for path, name, rules in (
        ("com/acme/sizes.gram", "com.acme.sizes", "public <size> = <own>; <own> = big;"),
        ("hues.jsgf", "hues", "public <hue> = red; public <size> = wide; public <own> = no;"),
        ("far.jsgf", "far", "import <test.a>; public <thing> = box [<a>];"),
    ):
        (tmp_path / path).write_text(f"#JSGF V1.0; grammar {name}; {rules}")
    imports = "import <com.acme.sizes.size>; import <hues.*>;"
    graph = read(imports + "public <a> = <sizes.size> <hue> <own> <far.thing>; <own> = my;")
    assert (said(graph), graph.labels) == ({"big red my box"}, ["a"])
    with pytest.raises(GrammarError, match=r"<size> is in both com\.acme\.sizes and hues"):
        read(imports + "public <a> = <size>;")
    with pytest.raises(GrammarError, match="no public rule <own>"):
        read("import <com.acme.sizes.own>; public <a> = x;")


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("public <a> = (x | y;", r"3:20: found `;`, where `\)`"),
        ("public <a> = x\n<b> = y;", "4:5: .*End the rule before"),
        ("public <a> = x | ;", "3:18: found `;`, where a word"),
        ("public <a> = x", "3:14: found the end of the file"),
        ('public <a> = "x;', "3:14: this quote"),
        ("public <a> = x {t;", "3:16: this tag"),
        ("public <a> = x; /* y", "3:17: this comment"),
        ("public <a> = x\n  <b>;", "4:3: <b> is not defined"),
        ("public <a> = x;\n<a> = y;", "4:1: <a> is defined twice"),
        ("public <NULL> = x;", "3:8: <NULL> is reserved"),
        ("public <a> = /1/ x | y;", "3:14: the weights are incomplete"),
        ("public <a> = /-1/ x | /1/ y;", "3:14: `/-1/` is no weight"),
        ("import <none.a>; public <a> = x;", "3:8: the grammar none was not found"),
        ("import <../up.a>; public <a> = x;", "3:8: .* was not found"),
        ("<a> = x;", "has no public rule"),
        ("public <a> = <VOID>;", "3:8: <a> allows no sentence"),
        ("public <a> = x <b>; <b> = y [<b>] z;", "3:30: <b> leads back to itself"),
        ("public <a> = <a> x | y;", "3:14: <a> leads back to itself"),
        ("public <a> = " + "(" * 5000 + "x" + ")" * 5000 + ";", "<a> is nested too deeply"),
        ("public <a> = x" + "+" * 5000 + ";", "<a> is nested too deeply"),
        ("public <a> = x (<NULL> {n+=1})*;", "<a> has more than 64 tags"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_line_and_column(read, rules, message):
    with pytest.raises(GrammarError, match=rf"test\.jsgf.*{message}"):
        read(rules)


@pytest.mark.parametrize(("head", "message"), [("", "no header"), ("#JSGF V1.0 hex;", "encoding")])
def test_a_fault_in_the_header_is_named(read, head, message):
    with pytest.raises(GrammarError, match=f"1:1: .*{message}"):
        read("grammar g; public <a> = x;", head)


def test_a_grammar_past_the_limits_is_refused_by_its_rule(read):
    doubling = "".join(f"<r{n}> = <r{n + 1}> <r{n + 1}>;" for n in range(60))
    with pytest.raises(GrammarError, match="<huge> needs more than 150,000 edges"):
        read(f"public <huge> = <r0>; {doubling} <r60> = x;")
    chain = "".join(f"<r{n}> = <r{n + 1}> x;" for n in range(3000))
    with pytest.raises(GrammarError, match="<r199> lies within 200 other rules"):
        read(f"public <deep> = <r0>; {chain} <r3000> = x;")


def test_a_grammar_that_would_blow_up_if_deterministic_stays_small(read):
    graph = read("public <a> = (x | y)* x " + "(x | y) " * 24 + ";")
    assert len(graph.edges) < 100
    assert graph.read(["y", "x", *["y"] * 24])
    assert not graph.read(["x", "y", *["y"] * 24])
