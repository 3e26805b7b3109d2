"""Writes a release's folder of fixtures."""

import json
import sys
import tempfile
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import oido
import sayings
import tones
from board_rig import Wire
from compatibility.sounds import SOUNDS, TUNES, take
from compatibility.surface import surface
from oido.model.sections import AlarmRates, Predictor
from oido.sections import FrontEnd
from oido.training import SENTENCE_DEFAULTS
from toy_models import Toy, random_net, with_net


def narrow_tiny_base():
    """With few hidden units, and the phones up to those of "bad cab"."""
    base = oido.Model.load("en-tiny")
    whole = base.read(Predictor)
    symbols = whole.symbols[: whole.symbols.index("K") + 1]
    cuts = {"symbols": len(symbols), "seconds": len(symbols), "thirds": 3 * len(symbols)}
    cuts |= {"bias0": 8, "bias1": 8, "layer1": 8, "layer2": 8}
    weights = {name: it[: cuts.get(name)] for name, it in whole.weights.items()}
    weights |= {name: weights[name][:, :8] for name in ("layer0", "layer1")}
    return oido.Model.of(base.sections, replace(whole, symbols=symbols, weights=weights))


folder, scratch = Path(sys.argv[1]), Path(tempfile.mkdtemp())
folder.mkdir()
recordings = sayings.corpus(scratch / "words", TUNES, take)

arcs, labels = [(0, 1, 3), (1, 2, 2), (0, 3, 4)], ["a b", "ñ"]
toy, orders = Toy(0, arcs, 2, labels), tones.orders(scratch)
gmm = replace(SENTENCE_DEFAULTS["gmm"], front=FrontEnd(), gaussians=1, most_copies=4)
verifier = np.random.default_rng(0).integers(-8, 8, (3, 26)).tolist()
verified = tones.verified_base(300, verifier, AlarmRates(2, -1, 0.7, 0, {}))
models = {
    "verified": (oido.compile_grammar(["brew large café"], verified, wake="stop").model, "order"),
    "tiny-base": (narrow_tiny_base(), "babble"),
    "tables": (toy.model, "babble"),
    "net": (with_net(toy, random_net(0, toy.front, 16, 1)), "babble"),
    "lpc": (Toy(0, arcs, 2, labels, front=FrontEnd(8000, 240, 120, lpc_order=8)).model, "babble"),
    "grammar": (orders.with_wake(["halt"]), "order"),
    "names": (oido.compile_names(["Léon", "Leo", "Abel"], tones.letters_base()).model, "name"),
    "enrolled": (oido.enroll(recordings).model, "word"),
    "gmm-plp": (
        oido.train(recordings, scorer="gmm", units="word", front="plp", settings=gmm),
        "word",
    ),
}
expected = {}
for name, (model, heard) in models.items():
    model.save(folder / f"{name}.oido")
    expected[name] = {
        "audio": heard,
        "audio_crc": zlib.crc32(SOUNDS[heard]),
        "info": model.info(),
        "recognize": oido.recognize(model, SOUNDS[heard], reject=False, nbest=2).to_json(True),
        "listen": [result.to_json() for result in oido.listen(model, SOUNDS[heard])],
    }

wire, exchange = Wire(pytest.MonkeyPatch(), request_bytes=32768, model=orders), []
with oido.Device(wire) as device:
    oido.enroll_on(device, recordings)
    (folder / "backup.words").write_bytes(device.words.backup())
(folder / "flash.bin").write_bytes(wire.firmware.flash)
wire.reset()
wire.to_board = lambda data: (exchange.append([data.hex(), ""]), data)[1]
wire.to_client = lambda data: (exchange[-1].__setitem__(1, data.hex()), data)[1]
orders.save(folder / "serial.oido")
with oido.Device(wire, nbest=2) as device:
    device.enable(["order"])
    device.recognize(tones.say("brew tea", 0.05, 0.05))
    device.set_pin(3, True)
    device.words.rename("fish", "pez")
    device.words.delete("lumos")
    device.words.backup()

for name, value in {"results": expected, "serial": exchange, "surface": surface()}.items():
    text = json.dumps(value, ensure_ascii=False).replace("], ", "],\n")
    (folder / f"{name}.json").write_text(text + "\n", encoding="utf-8")
(folder / "program.c").write_text(
    (oido.export_model(orders, "c", scratch / "c", "old")[0].with_name("example.c")).read_text()
)
