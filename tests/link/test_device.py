import errno
from itertools import count, islice

import pytest

from board_rig import Wire, clips, damage, digits, stream, streamed, with_awkward_labels
from oido.errors import BoardError
from oido.link import BoardResetError, Device, framing, messages
from oido.runtime.recognizer import Recognizer
from oido_sim.firmware import Firmware

OPTIONS = {"reject": False, "nbest": 3}
FAULTS = ["flip", "drop", "stray", "lose", "double", "all"]


@pytest.fixture
def wire(monkeypatch):
    return Wire(monkeypatch, microphone=stream())


def heard(**options):
    """What the board's microphone should give, but for the word that ends the recording."""
    results = Recognizer(digits(), **options).feed(stream())
    assert len(results) >= 4
    return results


def rewrite(change):
    """Alter a transfer's messages, and frame them well again."""
    return lambda data: b"".join(
        framing.encode(changed)
        for message in framing.Decoder().feed(data)
        if message and (changed := change(message))
    )


def reset_once(wire, at_write, bootloader_s=2.0):
    writes = count()

    def to_board(data):
        if next(writes) == at_write:
            wire.reset(bootloader_s)
        return data

    wire.to_board = to_board


def test_the_board_describes_itself(wire):
    with Device(wire, "digits-en") as device:
        assert device.labels == tuple(digits().labels)
        assert (device.sample_rate, device.hello.board) == (8000, "sim")
        assert (device.hello.model_crc, device.hello.max_audio_samples) == (digits().crc, 32)
        status = device.status()
    assert (status.audio_overruns, status.bad_frames, status.retransmissions) == (0, 0, 0)
    assert status.counters["received_bytes"] > 30
    assert wire.closed


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_line_changes_no_result(wire, fault):
    rate = 0.1 if fault == "lose" else 0.2  # each silence costs a wait, and 8 s end the request
    wire.to_board, wire.to_client = damage(fault, rate, seed=1), damage(fault, rate, seed=2)
    recognizer = Recognizer(digits(), **OPTIONS)
    with Device(wire, **OPTIONS) as device:
        assert list(map(device.recognize, clips())) == list(map(recognizer.recognize, clips()))
        assert streamed(device, stream(), 1000) == streamed(recognizer, stream())
        status = device.status()
    assert (status.retransmissions > 100) == (fault != "double")
    assert (status.bad_frames > 100) == (fault not in ("lose", "double"))


@pytest.mark.parametrize("fault", FAULTS)
def test_listening_on_a_bad_line_gives_each_command_once(wire, fault):
    wire.to_board, wire.to_client = damage(fault, 0.1, seed=3), damage(fault, 0.2, seed=4)
    expected = heard(reject=False)
    with Device(wire, reject=False) as device:
        assert list(islice(device.listen(), len(expected))) == expected


def test_listening_gives_the_n_best(wire):
    expected = heard(**OPTIONS)
    with Device(wire, **OPTIONS) as device:
        assert list(islice(device.listen(), len(expected))) == expected


@pytest.mark.parametrize("lost_rank", [0, 1])
def test_a_result_lost_from_the_microphone_comes_again_with_its_best_choice(wire, lost_rank):
    copies = count()
    lost = bytes([messages.RESULT, 0, 1, 0, lost_rank])
    wire.to_client = rewrite(lambda m: None if m.startswith(lost) and next(copies) == 0 else m)
    expected = heard(**OPTIONS)
    assert len(expected[0].choices) > 1
    with Device(wire, **OPTIONS) as device:
        first, second = islice(device.listen(), 2)
    assert (first.choices, second) == (expected[0].choices[:1], expected[1])


def test_results_lost_for_good_are_reported(wire):
    wire.to_client = lambda data: b"" if 0.5 < wire.now_s < 4.5 else data
    with Device(wire, reject=False) as device, pytest.raises(BoardError, match="results were lost"):
        next(device.listen())


def test_overruns_are_reported(wire, caplog):
    poll_reply = messages.Request.POLL | messages.FROM_BOARD
    wire.to_client = rewrite(lambda m: m[:4] + b"\x07\0\0\0" + m[8:] if m[0] == poll_reply else m)
    with Device(wire, reject=False) as device:
        next(device.listen())
    assert caplog.messages == ["wire: the board dropped 7 samples."]


def test_a_bootloader_is_waited_for(wire):
    wire.reset(bootloader_s=2.0)
    with Device(wire) as device:
        assert device.status().uptime_s == pytest.approx(wire.now_s - 2.0, abs=0.01)


def test_a_slow_board_is_not_flooded(wire):
    wire.delay_s = 0.7
    with Device(wire, **OPTIONS) as device:
        assert device.recognize(clips()[0]) == Recognizer(digits(), **OPTIONS).recognize(clips()[0])
        assert device.status().retransmissions < 10


def test_an_utterance_is_sent_again_after_a_reset(wire, caplog):
    with Device(wire, **OPTIONS) as device:
        reset_once(wire, at_write=40)
        assert device.recognize(clips()[0]) == Recognizer(digits(), **OPTIONS).recognize(clips()[0])
    assert "restarted" in caplog.text


def test_a_reset_ends_a_stream_and_the_next_one_works(wire):
    with Device(wire, **OPTIONS) as device:
        reset_once(wire, at_write=400)
        with pytest.raises(BoardResetError, match="wire: the board restarted"):
            device.feed(stream())
        assert streamed(device, stream()) == streamed(Recognizer(digits(), **OPTIONS), stream())


def test_a_reset_ends_listening(wire):
    with Device(wire) as device:
        reset_once(wire, at_write=6)
        with pytest.raises(BoardResetError):
            list(device.listen())


def test_an_unplugged_board_is_reported(wire):
    def unplugged(data):
        raise OSError(errno.EIO, "Input/output error")

    with Device(wire) as device, pytest.raises(BoardError, match=r"wire: .* unplugged"):
        wire.to_board = unplugged
        device.recognize(clips()[0])


@pytest.mark.parametrize(
    ("answer", "cause"), [(b"", "the port is silent"), (b"hello world\r\n", "baud rate")]
)
def test_a_port_without_oido_is_reported_and_closed(wire, answer, cause):
    wire.to_client = lambda data: answer
    with pytest.raises(BoardError, match=cause):
        Device(wire)
    assert wire.closed


def test_a_missing_port_is_reported(tmp_path):
    with pytest.raises(BoardError, match="ttyNone: there is no such port"):
        Device(tmp_path / "ttyNone")


def test_a_file_is_not_a_port(tmp_path):
    (tmp_path / "notes").touch()
    with pytest.raises(BoardError, match="notes: cannot be opened as a serial port"):
        Device(tmp_path / "notes")


def test_another_model_is_refused(wire):
    with pytest.raises(BoardError, match=f"holds another model .CRC {digits().crc:08x}"):
        Device(wire, "commands-tiny")


def test_a_damaged_model_is_reported(wire):
    wire.firmware = Firmware(digits().chip_bytes[:-8], digits().memory_bytes)
    assert wire.firmware.run(0).startswith(b"oido: bad model")
    with pytest.raises(BoardError, match=r"cannot use its model \(oido_err_t 3\)"):
        Device(wire)


def test_listening_needs_a_microphone(monkeypatch):
    with Device(Wire(monkeypatch)) as device, pytest.raises(BoardError, match="no microphone"):
        next(device.listen())


def test_a_newer_board_may_add_fields_and_messages(wire):
    longer = rewrite(lambda message: message + b"more")
    wire.to_client = lambda data: framing.encode(b"\xd0\x00news") + longer(data)
    with Device(wire, **OPTIONS) as device:
        assert device.recognize(clips()[0]) == Recognizer(digits(), **OPTIONS).recognize(clips()[0])


@pytest.mark.parametrize(
    ("change", "cause"),
    [(lambda m: m[:6] + b"\x02", "speaks protocol 2"), (lambda m: m[:9], "lacks fields")],
)
def test_a_hello_that_cannot_be_used_is_reported(wire, change, cause):
    wire.to_client = rewrite(change)
    with pytest.raises(BoardError, match=cause):
        Device(wire)


def test_an_interrupted_client_leaves_the_board_in_text_mode(wire):
    def interrupt(data):
        wire.to_board = lambda data: data
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), Device(wire) as device:
        wire.to_board = interrupt
        device.recognize(clips()[0])
    assert wire.firmware.run(wire.now_s + 20).startswith(f"{heard()[0].text}\r\n".encode())


def test_labels_stay_text(monkeypatch):
    model = with_awkward_labels(digits())
    wire = Wire(monkeypatch, stream(), model=model)
    with Device(wire) as device:
        assert device.labels == tuple(model.labels)
    lines = wire.firmware.run(20).decode().split("\r\n")
    first = Recognizer(model).feed(stream())[0].text
    assert lines[0] == first.replace("\n", " ").replace("\x1b", " ")
