"""Sentence templates: in lists, in JSGF, and as Rhasspy and Home Assistant keep them."""

import contextlib
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from oido.errors import GrammarError
from oido.grammar import from_lines, read_grammar
from oido.text.lists import Line

JSGF = "#JSGF V1.0;\ngrammar g;\n"


@pytest.fixture
def read(tmp_path):
    def read(text, name="g.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_grammar(tmp_path / name)

    return read


def meaning(graph, sentence):
    return graph.read(sentence.split())


@pytest.mark.parametrize(
    ("line", "commands"),
    [
        (
            "switch (on|off) [the] fan",
            "switch on the fan,switch on fan,switch off the fan,switch off fan",
        ),
        ("light[s] out", "lights out,light out"),
        ("dim[ the] lamp", "dim the lamp,dim lamp"),
        ("[please] (un|re)lock", "please unlock,please relock,unlock,relock"),
        ("stop | halt", "stop,halt"),
        ("[stop]", None),
        ("wake at 7:30 (sharp)", "wake at 7:30 (sharp)"),
    ],
)
def test_a_template_in_a_list_stands_for_its_commands(line, commands):
    graph = from_lines([Line("here", line)])
    assert (graph.labels, graph.has_intents) == ((commands or "stop").split(","), False)


@pytest.mark.parametrize("form", ["{}", JSGF + "public <a> = {};", "[a]\n{}"])
@pytest.mark.parametrize(
    ("template", "sentence", "slots"),
    [
        ("timer for (1..60) minutes", "timer for 45 minutes", {"number": "45"}),
        ("timer for (1..60) minutes", "timer for 61 minutes", None),
        ("(0..23) hours [(0..59)]", "7 hours 5", {"number": "7", "number2": "5"}),
        ("speed (0..100,10){speed}", "speed 50", {"speed": "50"}),
        ("speed (0..100,10){speed!int}", "speed 55", None),
        ("trim (-5..5){by!int}", "trim -5", {"by": "-5"}),
        ("fan (on:1 | off:0){power}", "fan off", {"power": "0"}),
        ("fan (on:1 | off:0)", "fan on", {"value": "1"}),
        ("to ((living room):lounge | hall){room}", "to living room", {"room": "lounge"}),
        ("to ((living room):lounge | hall){room}", "to hall", {"room": "hall"}),
        ("to (max:100 | 1..9){level}", "to 3", {"level": "3"}),
        ("to $rhasspy/number,1,9 {level}", "to 3", {"level": "3"}),
    ],
)
def test_ranges_and_values_fill_slots(read, form, template, sentence, slots):
    found = meaning(read(form.format(template)), sentence)
    assert (found and found.slots) == slots


def test_a_line_with_a_slot_is_one_intent_among_the_commands(read):
    graph = read("stop\nwait (1..3) hours\n")
    assert (list(graph.labels), graph.has_intents) == (["stop", "wait (1..3) hours"], True)


def test_jsgf_keeps_what_it_meant(read):
    graph = read(JSGF + 'public <a> = at 7:30 "a:b" "1..3" note: $5 x {a:b};')
    assert meaning(graph, "at 7:30 a:b 1..3 note: $5 x") == ("a", {"a:b": "x"})


def test_a_range_in_a_rule_fills_the_slot_round_the_reference(read):
    graph = read(JSGF + "public <a> = <n> {from} to <n>; <n> = 1..9;")
    assert meaning(graph, "2 to 7").slots == {"from": "2", "number": "7"}


def test_rhasspys_sentences(read):
    read("kitchen\n(living room):lounge\n# none\n", "slots/rooms")
    graph = read(
        "; mine\n[Light]\nstate = (on | off){state}\nturn <state> [the] ($rooms){room} \\\n light\n"
        "\\[please] go dark{state:off}\n\n[Fan]\n[now] fan <Light.state> (the: big:(no 1)){fan}\n",
        "sentences.ini",
    )
    assert list(graph.labels) == ["Light", "Fan"]
    assert meaning(graph, "turn on living room light") == (
        "Light",
        {"state": "on", "room": "lounge"},
    )
    assert meaning(graph, "please go dark") == ("Light", {"state": "off"})
    assert meaning(graph, "fan off the big") == ("Fan", {"state": "off", "fan": "no 1"})


HOME_ASSISTANT = """
language: en
intents:
  Switch:
    data:
      - sentences: ["<turn> {state}[ the] light[s]", "(lights;{state})"]
        slots: {domain: light}
  Dim:
    data:
      - sentences: ["dim to {level:brightness}%", "wait {1..5:minutes} minutes"]
lists:
  state:
    values: [on, {in: "(off|out)", out: off}]
  level:
    range: {from: 0, to: 100, step: 10, multiplier: 0.01}
"""


def test_home_assistants_sentences(read, tmp_path):
    (tmp_path / "_common.yaml").write_text(
        "expansion_rules: {turn: (turn|put)}\nskip_words: [please]"
    )
    graph = read(HOME_ASSISTANT, "mine.yaml")
    assert meaning(graph, "put out the lights") == ("Switch", {"domain": "light", "state": "off"})
    assert meaning(graph, "please on lights") == ("Switch", {"domain": "light", "state": "on"})
    assert meaning(graph, "dim to 50 %") == ("Dim", {"brightness": "0.5"})
    assert meaning(graph, "wait 5 minutes") == ("Dim", {"minutes": "5"})
    assert meaning(read("conversation:\n  intents:\n    Tea: [boil]"), "boil") == ("Tea", {})


def test_home_assistants_sentences_say_what_they_need(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "hassil", None)
    with pytest.raises(GrammarError, match="pip install hassil"):
        read(HOME_ASSISTANT)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("go\nturn (on|off", r":2: this `\(` has no partner"),
        ("go\nturn on {room}", ":2: {room} has no values"),
        ("go to <room>", ":1: <room> is not defined"),
        ("go\ncount (9..1)", ":2: the range 9..1 is empty"),
        ("count (0..999999)", ":1: the range .* give a step"),
        ("count (0.5..2.5)", ":1: '0.5..2.5' is no range"),
        ("(a|b|c) " * 9, ":1: stands for too many"),
        ("go\n[A]\nstop", r":1: comes before any \[Intent\]"),
        ("[A]\ngo <far>", ":2: <A.far> is not defined"),
        ("[A]\ngo\n[B]", r":3: \[B\] has no sentences"),
        (JSGF + "public <a> = to $rooms;", ":3:17: \\$rooms has no list of values"),
        (JSGF + "public <a> = one:1 [<a>];", ":3:8: .* leads back to itself"),
        (JSGF + "public <a> = ((one:1)+) {n};", ":3:8: .* a part that repeats"),
        (
            "intents:\n  A:\n    data:\n      - sentences:\n        - on {name}",
            ":5: {name} has no values",
        ),
        ("intents:\n  A:\n    data:\n      - sentences:\n        - [a] b", ":5: is not YAML"),
        ("intents:\n  A: 3", "is not as Home Assistant has it"),
        ('<?xml version="1.0"?>\n<grammar/>', "GRXML.*not read"),
        ("FSG_BEGIN turtle\nNUM_STATES 5", "FSG.*not read"),
        ("context:\n  expressions:\n    go:\n      - go", "Rhino.*not read"),
        ("#ABNF 1.0;\n$a = go;", "ABNF.*not read"),
        ('["go", "stop"]', "JSON.*not read"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_is_named_with_its_line(read, text, message):
    with pytest.raises(GrammarError, match=rf"g\.txt.*{message}"):
        read(text)


@given(st.lists(st.sampled_from([*"()[]|{}<>: \\$", "a", "b", "1..3", "{s}", ":v"]), max_size=10))
def test_any_line_is_read_into_whole_words_or_refused(parts):
    with contextlib.suppress(GrammarError):
        graph = from_lines([Line("here", "".join(["go", *parts]))])
        assert all(word.split() == [word] for word in graph.words())
