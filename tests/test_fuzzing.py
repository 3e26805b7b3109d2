"""The Python parsers take a mutated file, or refuse it with an OidoError."""

import contextlib
import random
import zlib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import oido
import tones
from board_rig import Wire
from fuzzing import EFFORT, mutant
from oido.grammar import estimate, read_arpa, write_arpa
from oido.link import framing
from oido.model.sections import AlarmRates

RELEASED = Path(__file__).parent / "compatibility/0.1"
MARKS = [
    *(bytes([byte]) for byte in b'<>()[]{}|*+;=/"\\\n\0 .,-09\xff\t#'),
    *(b"<NULL>", b"<VOID>", b"<order>", b"/1e999/", b"/0/", b"/*", b"import <a.*>;", b"public "),
    *(b"nan", b"inf", b"-1e9", b"1e99", b"null", b"[]", b"<s>", b"</s>", b"\\2-grams:", b"9" * 30),
]


def outcomes(seed, rounds, attempt):
    chance, counts = random.Random(0), Counter()
    for _ in range(rounds * EFFORT):
        try:
            attempt(mutant(seed, chance, MARKS))
            counts["taken"] += 1
        except oido.OidoError:
            counts["refused"] += 1
    return counts


def arpa_text(folder):
    write_arpa(estimate([["brew", "tea"], ["brew", "large", "tea"], ["stop"]], 3), folder / "a")
    return (folder / "a").read_bytes()


@pytest.mark.parametrize("kind", ["jsgf", "arpa", "dict", "csv"])
def test_text_files(kind, tmp_path):
    path, base, letters = tmp_path / f"a.{kind}", tones.base(), tones.letters_base()
    jsgf = tones.ORDERS + 'public <x> = /2/ tea+ {a+=1} | /1/ (milk <x>) | /1/ "stop"* tea;'

    def grammar():
        oido.recognize(oido.compile_grammar(path, base).model, tones.say("tea", 0, 0))
        if kind == "arpa":
            read_arpa(path).perplexity([["brew", "stop"]])
        else:
            oido.Parser(base, path)

    seed, use = {
        "jsgf": (jsgf.encode(), grammar),
        "arpa": (arpa_text(tmp_path), grammar),
        "dict": (b";;; x\ntea T IY1\ntea(2) T EY # y\n", lambda: oido.Lexicon("es", [path])),
        "csv": (b'id;name\n1;"Abel"\n', lambda: oido.compile_names(path, letters)),
    }[kind]
    counts = outcomes(seed, 400, lambda data: (path.write_bytes(data), use()))
    assert min(counts["taken"], counts["refused"]) > 5


@pytest.mark.parametrize("tag", [b"unit", b"tune", b"said", b"trng"])
def test_the_sections_that_only_the_pc_reads(tag):
    parts = oido.Model.load(RELEASED / "names.oido").sections
    pack, unpack = (zlib.compress, zlib.decompress) if tag == b"unit" else (bytes, bytes)

    def use(data):
        model = oido.Model.of(parts, {tag: pack(data)})
        model.info()
        with contextlib.suppress(oido.OidoError):
            oido.recognize(model, tones.spell_out("LEO"), "hypothesis")
        oido.compile_grammar(["a b"], model)
        oido.Lookup(model)

    assert outcomes(unpack(parts[tag]), 300, use)["refused"] > 50


def test_a_bases_calibration():
    rates = AlarmRates(3.0, -1.5, 0.5, 0.25, {"tea": 0.5})
    parts = tones.verified_base(300, [[1] * 26], rates).sections

    def use(data):
        base = oido.Model.of(parts, {b"calb": zlib.compress(data)})
        oido.compile_grammar(["tea", "brew tea"], base, false_alarms=1).model.info()

    counts = outcomes(zlib.decompress(parts[b"calb"]), 1500, use)
    assert min(counts["taken"], counts["refused"]) > 5


def test_a_boards_messages_under_a_valid_crc(monkeypatch, tmp_path):
    chance, model, counts = random.Random(0), tones.orders(tmp_path), Counter()

    def garbled(sent):
        messages = filter(None, framing.Decoder().feed(sent))
        pieces = [chance.randbytes(1), b"\xff", b"\0"]
        changed = (mutant(it, chance, pieces) if chance.random() < 0.1 else it for it in messages)
        return b"".join(map(framing.encode, changed))

    for _ in range(150 * EFFORT):
        wire = Wire(monkeypatch, np.zeros(9, np.int16), 32768, model)
        wire.to_client = garbled
        try:
            with oido.Device(wire, nbest=2, timeout_s=0.5) as device:
                device.recognize(tones.say("brew tea"))
                device.status()
                next(device.record())
            counts["taken"] += 1
        except oido.OidoError:
            counts["refused"] += 1
    assert min(counts["taken"], counts["refused"]) > 5
