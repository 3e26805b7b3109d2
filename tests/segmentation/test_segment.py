import json

import numpy as np
import pytest
import soundfile
from praatio import textgrid
from scipy import signal
from typer.testing import CliRunner

from oido.cli import app
from oido.segmentation import find_syllables

RATE = 16000


def made(*parts):
    """Each part is a vowel, a quiet voiced consonant, a hiss or a pause, and its seconds."""
    rng, pieces = np.random.default_rng(0), []
    for kind, seconds in [("pause", 0.2), *parts, ("pause", 0.2)]:
        time = np.arange(round(seconds * RATE)) / RATE
        hiss = signal.sosfilt(
            signal.butter(6, 4500, "high", fs=RATE, output="sos"), rng.normal(size=len(time))
        )
        tone = np.sin(2 * np.pi * 400 * time)
        level = {"vowel": 8000 * tone, "voiced": 1200 * tone, "pause": 0 * tone}
        level |= {"hiss": 120 * hiss, "loud hiss": 6000 * hiss, "wavering": 5000 * tone}
        pieces.append(level[kind] + rng.normal(0, 3, len(time)))
    return np.concatenate(pieces).astype(np.int16)


def edges(found):
    return [time for syllable in found.syllables for time in syllable[1:]]


def test_a_consonant_opens_the_next_syllable_and_a_pause_belongs_to_none():
    sound = made(("vowel", 0.2), ("voiced", 0.1), ("vowel", 0.2), ("pause", 0.4), ("vowel", 0.2))
    found = find_syllables(sound, RATE, ["a", "la", "o"])
    assert edges(found) == pytest.approx([0.2, 0.4, 0.4, 0.7, 1.1, 1.3], abs=0.045)
    assert found.agrees


def test_ero_finds_a_faint_hiss_that_energy_alone_cuts_off():
    sound = made(("hiss", 0.15), ("vowel", 0.2), ("hiss", 0.15))
    assert edges(find_syllables(sound, RATE, ["seis"])) == pytest.approx([0.2, 0.7], abs=0.03)
    assert edges(find_syllables(sound, RATE, ["seis"], False)) == pytest.approx(
        [0.35, 0.55], abs=0.045
    )


def test_ero_keeps_a_loud_hiss_from_counting_and_the_text_says_whose_it_is():
    parts = [
        ("vowel", 0.2),
        ("voiced", 0.05),
        ("loud hiss", 0.12),
        ("voiced", 0.08),
        ("vowel", 0.2),
    ]
    assert find_syllables(made(*parts), RATE, ["es", "ta"], use_ero=False).counted == 3
    closing, opening = (find_syllables(made(*parts), RATE, t) for t in (["es", "ta"], ["e", "sa"]))
    assert closing.agrees
    assert closing.syllables[0].end > 0.55
    assert opening.syllables[0].end < 0.48


@pytest.mark.parametrize("samples", [np.zeros(5, np.int16), np.zeros(8000, np.int16)])
def test_silence_has_too_few_syllables(samples):
    assert not find_syllables(samples, RATE, ["u", "no"]).agrees


def test_the_command_writes_a_textgrid_and_a_plot_and_warns_of_a_wrong_count(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("a.wav", made(("vowel", 0.2), ("voiced", 0.1), ("vowel", 0.2)), RATE)
    line = "segment a.wav año --json --textgrid a.TextGrid --plot a.png"
    done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    found = [(it["start"], it["end"], it["text"]) for it in json.loads(done.stdout)["syllables"]]
    tier = textgrid.openTextgrid("a.TextGrid", includeEmptyIntervals=False).getTier("syllables")
    assert [tuple(entry) for entry in tier.entries] == found
    assert ([text for *_, text in found], done.stderr) == (["a", "ño"], "")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    done = CliRunner().invoke(app, ["segment", "a.wav", "mañana"], catch_exceptions=False)
    assert "has 2 clear syllables, and the text has 3" in done.stderr
    assert CliRunner().invoke(app, ["syllables", "aéreo", "Ñu"]).stdout == "a-é-re-o\nÑu\n"


def test_two_vowels_with_one_peak_do_not_move_the_syllables_after_them():
    # The last vowel wavers, so it has a peak to spare.
    last = ("vowel", 0.09), ("wavering", 0.04), ("vowel", 0.09)
    sound = made(("vowel", 0.36), ("hiss", 0.12), ("vowel", 0.15), ("voiced", 0.1), *last)
    found = find_syllables(sound, RATE, ["o", "a", "si", "mo"])
    assert [it.start for it in found.syllables[2:]] == pytest.approx([0.56, 0.83], abs=0.045)


def test_a_take_too_short_for_its_text_has_fewer_syllables():
    assert len(find_syllables(made(("vowel", 0.1)), RATE, ["la"] * 9).syllables) == 2
