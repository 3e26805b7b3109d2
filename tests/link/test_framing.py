from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from oido.link import framing, messages


@given(st.lists(st.binary(min_size=2, max_size=600), max_size=4), st.integers(1, 50))
def test_messages_survive_any_cutting(sent, size):
    line = b"".join(map(framing.encode, sent))
    decoder = framing.Decoder()
    pieces = (line[at : at + size] for at in range(0, len(line), size))
    assert [message for piece in pieces for message in decoder.feed(piece)] == sent


def test_no_flipped_bit_makes_another_message_or_harms_the_next():
    frame = framing.encode(b"\x85\x07\x00\x00\x20\x00")
    for bit in range(8 * len(frame)):
        flipped = (int.from_bytes(frame, "big") ^ 1 << bit).to_bytes(len(frame), "big")
        found = framing.Decoder().feed(flipped + framing.encode(b"next"))
        assert [message for message in found if message] == [b"next"]


def test_the_manual_shows_a_true_frame():
    frame = framing.encode(messages.pack(messages.Request.HELLO, 0, 0x12345678, 1))
    manual = Path(__file__).parents[2] / "docs/protocol.md"
    assert frame.hex(" ") in manual.read_text(encoding="utf-8")
