import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

import oido
import oido_sim
from board_rig import Wire, damage
from chip_rig import needs
from oido.cli import app
from oido.errors import AudioError
from oido.link import Device
from oido_sim.emulation import through_adc
from sayings import RATE, stream, take

AWKWARD = ['a"b\\c */ ??/ <b>', "..", "con", "50%25 ñ"]


def session(folder, audio, words, **options):
    soundfile.write(folder / "said.wav", audio, RATE)
    return oido.record(folder / "corpus", words, audio=folder / "said.wav", **options)


def test_takes_are_trimmed_into_a_corpus_that_train_reads(tmp_path):
    said = ["lumos", "banana"] * 5
    kept = list(session(tmp_path, stream(said), ["lumos", "banana"], speaker="Zoë"))
    assert [it.word for it in kept] == said
    seconds = soundfile.info(kept[0].path).duration
    assert seconds == pytest.approx(len(take("lumos", 3)) / RATE - 1.2 + 0.4, abs=0.12)
    assert {r.speaker for r in oido.read_corpus(tmp_path / "corpus")} == {"Zoë"}
    model = oido.train(tmp_path / "corpus", jobs=1)
    assert [it.text for it in oido.listen(model, stream(said[:2], 14))] == said[:2]


def test_a_clipped_take_and_a_silence_are_asked_for_again(tmp_path):
    loud = (take("lumos", 0).astype(int) * 12).clip(-32768, 32767).astype(np.int16)
    loud[:3000], loud[-6000:] = take("lumos", 0)[:3000], take("lumos", 0)[-6000:]
    audio = np.concatenate([loud, np.resize(loud[:3000], 9 * RATE), take("lumos", 1)])
    faults = [it.fault for it in session(tmp_path, audio, ["lumos"], takes=1)]
    assert [fault and fault.split(".")[0] for fault in faults] == [
        "It was clipped",
        "Nothing was heard",
        None,
    ]


def test_it_resumes_and_any_text_survives_as_a_folder(tmp_path):
    with pytest.raises(AudioError, match="goes on where it stopped"):
        list(session(tmp_path, stream(["fish"] * 3), AWKWARD, takes=1))
    assert [it.word for it in session(tmp_path, stream(["fish"]), AWKWARD, takes=1)] == AWKWARD[3:]
    assert sorted(r.text for r in oido.read_corpus(tmp_path / "corpus")) == sorted(AWKWARD)


def first_samples(blocks, count):
    taken = []
    while sum(map(len, taken)) < count:
        taken.append(next(blocks))
    return np.concatenate(taken)[:count]


def test_a_boards_samples_arrive_nearly_whole_and_a_loss_is_told(monkeypatch):
    extremes = np.repeat(np.array([32767, -32768, 32767], np.int16), 40)
    audio, losses = np.concatenate([take("fish", 0), extremes]), []
    with Device(wire := Wire(monkeypatch, audio)) as device:
        blocks = device.record(lambda: losses.append(1))
        errors = first_samples(blocks, len(audio)).astype(int) - audio
        assert errors[:-120].std() < 64 / 12**0.5  # what rounding to 10 bits does
        assert np.abs(errors[-81::40]).max() <= 1
        assert not losses
        wire.to_client = damage("flip", 0.2, 0)
        first_samples(blocks, RATE)
        assert losses
        assert device.recognize(audio) == oido.recognize("digits-en", audio)


@needs("uno")
def test_an_unos_line_keeps_up_with_its_microphone():
    audio, losses = stream(["fish", "lumos"]), []
    with oido_sim.boot("commands-tiny", "uno", audio) as board, Device(board.port) as device:
        heard = first_samples(device.record(lambda: losses.append(1)), len(audio))
        assert (losses, device.status().audio_overruns) == ([], 0)
    assert np.abs(heard.astype(int) - through_adc(audio))[3:].mean() < 32


def test_the_command_records_from_a_board(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("said.wav", take("fish", 0), RATE)
    (tmp_path / "words.txt").write_text("# mine\npez\n")
    done = CliRunner().invoke(
        app, "record --words words.txt -o c --takes 1 --board sim --from said.wav"
    )
    assert "Say “pez” (1 of 1)" in done.stderr
    assert soundfile.info(done.stdout.strip()).samplerate == 8000
