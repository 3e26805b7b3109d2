"""The MicroPython module in stock firmware, on an emulated Raspberry Pi Pico, against the PC.

It needs Node.js with rp2040js, a Pico's MicroPython image, and the boot ROM.
"""

import argparse
import json
import struct
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import oido
from benchmarks.corpora import corpus
from oido.firmware.manifests import as_board
from oido_sim import rp2040js

_HERE = Path(__file__).parent
_XIP_BASE, _FILES_AT, _AUDIO_AT, _AUDIO_BYTES = 0x10000000, 2 << 20, 3 << 20, 1 << 20
_UF2_BLOCK = struct.Struct("<12xII12x476s4x")


def _flash(uf2: bytes, files: dict[str, bytes]) -> tuple[bytearray, dict[str, tuple[int, int]]]:
    """The firmware, then the files beyond the real chip's end; and where each of those lies."""
    image, places = bytearray(b"\xff" * _FILES_AT), {}
    for address, size, data in _UF2_BLOCK.iter_unpack(uf2):
        image[address - _XIP_BASE : address - _XIP_BASE + size] = data[:size]
    for name, content in files.items():
        places[name] = (_XIP_BASE + len(image), len(content))
        image += content
    return image, places


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("firmware", type=Path, help="MicroPython's .uf2 file for a Pico")
    parser.add_argument("boot_rom", type=Path, help="the RP2040's, as a .bin file")
    parser.add_argument("--orders", type=int, default=50)
    options = parser.parse_args()
    emulator = as_board("pico").emulator
    assert emulator

    model = oido.compile_grammar(corpus("grammars", beside=True) / "coffee.jsgf").model
    takes = sorted(corpus("orders/audio").iterdir())[: options.orders]
    pause = np.zeros(model.sample_rate, np.int16)
    audio = np.concatenate(
        [np.append(oido.read_audio(it, model.sample_rate), pause) for it in takes]
    )
    expected = [
        [it.text, it.intent, it.slots, it.score] for it in oido.Recognizer(model).feed(audio)
    ]
    print(f"{len(audio) / model.sample_rate:.0f} s, with {len(expected)} results on the PC")

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        files = oido.export_model(model, "micropython", folder, "coffee", arch="armv6m")
        image, places = _flash(
            options.firmware.read_bytes(), {it.name: it.read_bytes() for it in files}
        )
        print({name: size for name, (_, size) in places.items()}, flush=True)
        settings = f"FILES, AUDIO = {places!r}, {_XIP_BASE + _AUDIO_AT}\n"
        (folder / "main.py").write_text(settings + (_HERE / "on_chip.py.in").read_text())
        (folder / "flash.bin").write_bytes(image)
        audio.tofile(folder / "audio.raw")
        library = rp2040js.modules_folder(emulator) / rp2040js.PROGRAM
        arguments = [library, options.boot_rom.absolute(), str(_AUDIO_AT), str(_AUDIO_BYTES)]
        command = ["node", _HERE / "runner.js", *arguments]
        heard = []
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as chip:
            for line in chip.stdout or ():
                if line.startswith("["):
                    heard.append(json.loads(line))
                    line = f"{len(heard)}: the same so far: {heard == expected[: len(heard)]}"
                print(line.strip(), flush=True)
    raise SystemExit(heard != expected)


main()
