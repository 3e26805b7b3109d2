import json
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

import oido
import tones
from oido.cli import app
from oido.errors import AudioError
from oido.grammar import read_grammar
from oido.text.spanish.numbers import cardinal

EXAMPLES = Path(__file__).parents[3] / "examples"
NESTED = """#JSGF V1.0; grammar g;
public <order> = <order> with milk {extra} | <nest>;
<nest> = brew <nest> stop | (tea | café) {drink};
"""


@pytest.fixture
def grammar(tmp_path):
    (tmp_path / "g.jsgf").write_text(NESTED, encoding="utf-8")
    return tmp_path / "g.jsgf"


def test_centre_and_left_recursion_give_the_tree_the_slots_and_the_times(grammar):
    found = oido.Parser(tones.base(), grammar).parse(tones.say("brew café 0.3 stop with milk"))
    assert str(found.tree) == "(<order> (<order> (<nest> brew (<nest> café) stop)) with milk)"
    assert (found.intent, found.slots) == ("order", {"drink": "café", "extra": "milk"})
    assert [w.start for w in found.words] == pytest.approx([0.4, 0.7, 1.3, 1.6, 1.9], abs=0.04)


def test_a_sentence_outside_the_grammar_is_never_returned(grammar):
    parser = oido.Parser(tones.base(), grammar)
    words = parser.parse(tones.say("brew brew tea stop")).text.split()
    assert words.count("brew") == words.count("stop")
    assert parser.parse(np.zeros(10, np.int16)).text is None
    with pytest.raises(AudioError, match="longer than 30 s"):
        parser.parse(tones.say("31"))


def test_the_command_prints_json_and_writes_lattices(grammar, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tones.base().save("base.oido")
    soundfile.write("a.wav", tones.say("tea with milk"), tones.RATE)
    line = "parse base.oido g.jsgf a.wav none.wav --json --lattices out --ends 2"
    done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    good, bad = map(json.loads, done.stdout.splitlines())
    assert (done.exit_code, good["text"], bad["text"]) == (1, "tea with milk", None)
    assert good["tree"]["children"][1:] == ["with", "milk"]

    slf = Path("out/a.slf").read_text(encoding="utf-8")
    times = [float(time) for time in re.findall(r"^I=\d+ t=(\S+)$", slf, re.MULTILINE)]
    links = re.findall(r"^J=\d+ S=(\d+) E=(\d+) W=(\S+) a=(\S+)$", slf, re.MULTILINE)
    assert f"\nN={len(times)} L={len(links)}\n" in slf
    assert all(int(start) < int(end) < len(times) and float(a) <= 0 for start, end, _, a in links)
    ends = [end for _, end, word, _ in links if word != "!NULL"]
    assert max(map(ends.count, ends)) == 2
    spotted = {(word, times[int(start)], times[int(end)]) for start, end, word, _ in links}
    assert spotted >= {tuple(word.values()) for word in good["words"]}


def test_the_telephone_examples_give_the_digits():
    spanish = read_grammar(EXAMPLES / "telefono.jsgf")
    for groups in ([223, 97, 54], [3, 65, 3, 64, 1], [100, 0, 507], [115, 31, 20], [900, 0, 0, 16]):
        reading = spanish.read(" ".join(map(cardinal, groups)).split())
        assert reading == ("teléfono", {"number": "".join(map(str, groups))})
    assert spanish.read(["uno"] * 6) is spanish.read(["uno"] * 8) is None
    english = read_grammar(EXAMPLES / "telephone.jsgf")
    assert english.read(["two", "oh", "zero", "nine"]).slots == {"number": "2009"}
