import json

import pytest
import soundfile
from typer.testing import CliRunner

import oido
import tones
from oido.cli import app, options
from oido.errors import ModelError


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done

    return run


def test_compile_says_what_it_guessed_and_what_sounds_alike(run, tmp_path):
    (tmp_path / "c.txt").write_text("pair zigbee\npear zigbee\n")
    warnings = run("compile c.txt -o c.oido").stderr
    assert "'zigbee' is in no lexicon, and was taken as Z IH1 G B IY" in warnings
    assert "'pair zigbee' and 'pear zigbee' sound the same" in warnings
    facts = json.loads(run("compile c.txt -o c.oido --json --tokens 50").stdout)
    assert (facts["tokens"], list(facts["guessed"]), len(facts["alike"])) == (50, ["zigbee"], 1)
    with pytest.raises(ModelError, match="does not fit the microbit"):
        run("compile c.txt -o other.oido --board microbit --base c.oido")
    assert not (tmp_path / "other.oido").exists()


def test_recognize_prints_the_intent_and_the_slots_of_the_rules_chosen(run, tmp_path):
    tones.orders(tmp_path).save(tmp_path / "m.oido")
    soundfile.write(tmp_path / "a.wav", tones.say("brew tea"), tones.RATE)
    line = json.loads(run("recognize m.oido a.wav --json").stdout)
    assert (line["text"], line["intent"], line["slots"]) == ("brew tea", "order", {"drink": "tea"})
    assert json.loads(run("recognize m.oido a.wav --json --rule halt").stdout)["text"] is None
    assert run("listen m.oido a.wav").stdout.split("\t")[2::2] == ["brew tea", "order"]


def test_a_language_model_is_estimated_measured_and_compiled(run, tmp_path):
    (tmp_path / "t.txt").write_text("<s> brew tea </s>\nbrew large tea.\nstop\n")
    tones.base().save(tmp_path / "base.oido")
    made = json.loads(run("lm t.txt -o t.arpa --order 3 --test t.txt --json").stdout)
    assert json.loads(run("lm t.arpa --test t.txt --json").stdout) == pytest.approx(made, rel=1e-4)
    assert (made["order"], made["words"]) == (3, 6)
    assert "Wrote m.oido" in run("compile t.arpa --base base.oido -o m.oido").stdout


def test_pronounce_prints_lines_for_a_lexicon(run):
    assert run("pronounce either unmute").stdout.splitlines() == [
        "either  IY1 DH ER0",
        "either(2)  AY1 DH ER0",
        "unmute  AH0 N M Y UW1 T  # guessed",
    ]


def test_compile_takes_a_column_and_shows_readings_that_are_not_obvious(run, tmp_path):
    (tmp_path / "c.csv").write_text("pin,shout\n1,trim -5\n2,trim 5\n")
    done = run("compile c.csv --column shout -o c.oido --json")
    assert json.loads(done.stdout)["labels"] == ["trim -5", "trim 5"]
    assert done.stderr == """note: '-5' is heard as "minus five" or "negative five".\n"""


def test_a_wake_phrase_is_found_in_any_case(tmp_path):
    oido.compile_grammar(["Hey Kitchen", "go", "stop"]).model.save(path := tmp_path / "m.oido")
    wake = options.load(str(path), ["hey  KITCHEN", "Go Stop"], 5).info()["wake"]
    assert wake["phrase"] == ["Hey Kitchen", "go", "stop"]


def test_a_wake_phrase_is_compiled_in_and_printed_only_when_asked(run, tmp_path):
    tones.base().save(tmp_path / "base.oido")
    (tmp_path / "c.txt").write_text("stop\n")
    soundfile.write(tmp_path / "a.wav", tones.say("stop 1 milk 1 stop 1"), tones.RATE)
    run("compile c.txt --base base.oido --wake milk -o m.oido")
    plain, told = (
        [*map(json.loads, run(f"listen m.oido a.wav --json {flag}").stdout.splitlines())]
        for flag in ("", "--wake-events")
    )
    assert [line["text"] for line in plain] == ["stop"]
    assert (told[0]["event"], told[0]["text"], told[1:]) == ("wake", None, plain)


def test_compile_names_the_commands_that_are_too_short(run, tmp_path):
    (tmp_path / "c.txt").write_text("on\nopen the garage door\n")
    done = run("compile c.txt --false-alarms 0.1 -o c.oido")
    assert "'on' is too short to be safe" in done.stderr
    assert "garage" not in done.stderr
    assert "Expect about 0.1 false alarms" in done.stdout
