"""In this process, on the sim board, and from exported C compiled alone: the same results."""

import subprocess

import pytest

import oido_sim
from board_rig import clips, digits, joined, streamed
from oido.audio import read_audio
from oido.export import export
from oido.link import Device
from oido.runtime.recognizer import Recognizer
from oido.runtime.result import Choice

CHUNKS = [1, 97, 20000]


@pytest.fixture(scope="module", params=["generated", "real"])
def utterances(request):
    if request.param == "generated":
        return clips()
    paths = sorted((request.getfixturevalue("corpora") / "fsdd/test").glob("*.wav"))
    return [read_audio(path, 8000) for path in paths[::12]]


@pytest.fixture(scope="module")
def port():
    with oido_sim.boot(digits()) as running:
        yield running.port


@pytest.fixture(scope="module", params=CHUNKS)
def example(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    sources = [path for path in export(digits(), "c", folder) if path.suffix == ".c"]
    level = f"-O{CHUNKS.index(request.param)}"
    command = ["cc", level, f"-DCHUNK_SAMPLES={request.param}", *sources]
    subprocess.run(command, cwd=folder, check=True)

    def run(samples, *options):
        raw = samples.astype("<i2").tobytes()
        lines = subprocess.check_output([folder / "a.out", *options], input=raw).decode()
        return [
            Choice.from_core(text, int(score), int(confidence), int(start), int(end))
            for start, end, score, confidence, text in map(str.split, lines.splitlines())
        ]

    return run


def accepted(results):
    return [result.choices[0] for result in results if result.text is not None]


@pytest.mark.parametrize(
    "options", [{}, {"reject": False, "nbest": 20}, {"sensitivity": 0}, {"sensitivity": 100}]
)
def test_the_board_in_both_modes(port, utterances, options):
    recognizer = Recognizer(digits(), **options)
    with Device(port, digits(), **options) as device:
        for clip in utterances:
            assert device.recognize(clip) == recognizer.recognize(clip)
        assert streamed(device, joined(utterances)) == streamed(recognizer, joined(utterances))


@pytest.mark.parametrize("chunk", CHUNKS)
def test_the_board_whatever_the_chunk(port, utterances, chunk):
    samples = joined(utterances[:1] if chunk == 1 else utterances)
    expected = streamed(Recognizer(digits(), reject=False, nbest=3), samples)
    with Device(port, reject=False, nbest=3) as device:
        assert streamed(device, samples, chunk) == expected != []


def test_exported_c_in_both_modes(example, utterances):
    recognizer = Recognizer(digits())
    expected = [accepted([recognizer.recognize(clip)]) for clip in utterances]
    assert any(expected)
    assert [example(clip, "--utterance") for clip in utterances] == expected
    assert example(joined(utterances)) == accepted(streamed(recognizer, joined(utterances))) != []
