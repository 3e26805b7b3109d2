"""The driver in CPython, against the real firmware on a faulty line, under a clock of its own."""

import importlib
import random
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tones
from board_rig import Wire, clips, damage, digits, joined, streamed, with_awkward_labels
from oido import compile_grammar, resources
from oido.link import framing
from oido.runtime.recognizer import Recognizer

TICKS_PERIOD = 1 << 30


@pytest.fixture(scope="module")
def driver():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(resources.BOARDS / "micropython")
        yield importlib.import_module("oido_uart")


@pytest.fixture(scope="module")
def speech():
    return joined([*clips()[:6], clips()[0][:0]])


@pytest.fixture(scope="module")
def said(speech):
    texts = [result.text for result in streamed(Recognizer(digits()), speech)]
    assert len(texts) >= 3
    return texts


class Uart:
    """Its ticks wrap one second after the start."""

    def __init__(self, driver, monkeypatch, microphone, model=None):
        self.wire = Wire(monkeypatch, microphone, model=model)
        self.write = lambda data: self.wire.write(data)
        self._received = b""
        half = TICKS_PERIOD // 2
        clock = SimpleNamespace(
            ticks_ms=lambda: (round(1000 * self.wire.now_s) - 1000) % TICKS_PERIOD,
            ticks_diff=lambda a, b: (a - b + half) % TICKS_PERIOD - half,
            sleep_ms=lambda _: self.wait(),
        )
        monkeypatch.setattr(driver, "time", clock)
        monkeypatch.setattr(driver.client, "time", clock)
        monkeypatch.setattr(driver.client, "getrandbits", random.Random(0).getrandbits)

    def wait(self):
        self._received += self.wire.read(4096)

    def any(self):
        return len(self._received)

    def read(self, count):
        data, self._received = self._received[:count], self._received[count:]
        return data

    def heard(self, board, seconds):
        texts, until_s = [], self.wire.now_s + seconds
        while self.wire.now_s < until_s:
            texts += [command.text] if (command := board.poll()) else []
            self.wait()
        return texts


@pytest.fixture
def uart(driver, monkeypatch, speech):
    return Uart(driver, monkeypatch, speech)


@given(
    st.binary(min_size=2, max_size=245), st.binary(min_size=2, max_size=400) | st.just(b"a" * 300)
)
def test_frames_are_those_of_the_pc_client(driver, request_bytes, reply):
    assert driver.framing.encode(request_bytes) == framing.encode(request_bytes)
    decoder = driver.framing.Decoder()
    line = b"noise" * 200 + framing.encode(reply)
    assert [message for byte in line for message in decoder.feed(bytes([byte]))] == [reply]


@pytest.mark.parametrize("kind", ["flip", "drop", "stray", "lose", "double", "all"])
@pytest.mark.parametrize("seed", range(3))
def test_a_faulty_line_changes_no_command(driver, uart, said, kind, seed):
    uart.wire.to_board, uart.wire.to_client = damage(kind, 0.2, seed), damage(kind, 0.2, seed + 9)
    board = driver.Board(uart)
    assert uart.heard(board, 15) == said
    assert (board.labels, board.lost_commands, board.resets) == (list(digits().labels), 0, 0)


def test_a_reset_into_a_bootloader_and_another_model_is_survived(driver, uart, speech, monkeypatch):
    board = driver.Board(uart)
    first = board.listen()
    model = with_awkward_labels(digits())
    uart.wire = Wire(monkeypatch, speech, model=model)
    uart.wire.reset(bootloader_s=2)
    assert (board.listen().text, board.resets) == (model.labels[first.label], 1)


def test_commands_lost_in_an_outage_are_counted(driver, uart, said):
    board = driver.Board(uart, timeout_ms=20000)
    board.connect()
    uart.wire.to_client = lambda data: b""
    assert uart.heard(board, 12) == []
    uart.wire.to_client = lambda data: data
    assert (uart.heard(board, 1), board.lost_commands) == (said[-1:], len(said) - 1)


def test_a_caller_that_was_busy_gets_every_command(driver, uart, said):
    board = driver.Board(uart, timeout_ms=500)
    board.connect()
    while uart.wire.now_s < 20:
        uart.wait()
    assert uart.heard(board, 1) == said


def test_a_silent_board_is_reported_and_then_found(driver, uart, said):
    uart.wire.reset(bootloader_s=1.5)
    board = driver.Board(uart, timeout_ms=1000)
    with pytest.raises(driver.BoardError, match="does not answer"):
        board.listen()
    assert board.listen().text == said[0]


def test_a_board_without_a_microphone_is_reported(driver, monkeypatch):
    with pytest.raises(driver.BoardError, match="no microphone"):
        driver.Board(Uart(driver, monkeypatch, None)).connect()


def test_a_sensitivity_out_of_range_is_refused(driver):
    with pytest.raises(ValueError, match="0 to 100"):
        driver.Board(None, sensitivity=101)


def test_the_wake_phrase_is_an_event_and_no_command(driver, monkeypatch):
    model, wakes = compile_grammar(["stop"], tones.base(), wake="milk large").model, []
    uart = Uart(driver, monkeypatch, tones.say("stop 1 milk large 1 stop 1"), model)
    assert uart.heard(driver.Board(uart, on_wake=lambda: wakes.append(True)), 7) == ["stop"]
    assert wakes == [True]


def test_sentences_come_whole_over_a_bad_line_and_rules_can_be_switched(
    driver, monkeypatch, tmp_path
):
    speech = tones.say("brew large café with milk 1.5 stop 3 stop 1 brew tea")
    uart = Uart(driver, monkeypatch, speech, tones.orders(tmp_path))
    uart.wire.to_client = damage("all", 0.2, 1)
    board = driver.Board(uart)
    command = board.listen()
    assert (command.text, command.intent) == ("brew large café with milk", "order")
    assert command.slots == {"size": "L", "drink": "café", "extra": "milk"}
    assert board.listen().intent == "halt"
    board.enable(["order"])
    assert uart.heard(board, 9) == ["brew tea"]
