"""Sketches built by arduino-builder from the exported zip, and run under simavr."""

import re
import shutil
import struct
import subprocess
import threading
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from board_rig import joined
from clear_takes import clear_take
from oido.audio import read_audio
from oido.export import export
from oido.firmware.manifests import as_board
from oido.model import Model
from oido_sim import simavr

HARDWARE = ["/usr/share/arduino/hardware", "/usr/share/arduino-builder"]
GIVE_UP_S = 60
LEAST_STACK_BYTES = 224  # that begin() accepts

# Added to a sketch. Arduino's main calls serialEventRun after each loop().
PROBE = """
extern "C" char __heap_start;
const char UNTOUCHED = 0x5A;
__attribute__((constructor)) static void paint() {
  for (volatile char *at = &__heap_start; at < (char *)SP; at++) *at = UNTOUCHED;
}
void serialEventRun() {
  if (millis() < END_MS) return;
  uint16_t report[] = {microphone.overruns(), 0};
  while (((volatile char *)&__heap_start)[report[1]] == UNTOUCHED) report[1]++;
  console.write((uint8_t)0);
  console.write((uint8_t *)report, sizeof report);
  for (;;) {}
}
"""


@pytest.fixture(scope="module")
def sketchbook(tmp_path_factory):
    if not shutil.which("arduino-builder") or not Path(HARDWARE[0], "arduino/avr").is_dir():
        pytest.skip("needs Debian's arduino-builder and arduino-core-avr")
    folder = tmp_path_factory.mktemp("sketchbook")
    with zipfile.ZipFile(export("commands-tiny", "arduino", folder / "export")[-1]) as archive:
        archive.extractall(folder / "libraries")
    (folder / "build").mkdir()
    return folder


@pytest.fixture(scope="module")
def example(sketchbook):
    return next(sketchbook.glob("libraries/*/examples/UnoAnalog/*.ino")).read_text("utf-8")


def build(sketchbook, source):
    """Fails if the sketch does not fit."""
    sketch = sketchbook / "sketch/sketch.ino"
    sketch.parent.mkdir(exist_ok=True)
    sketch.write_text(source, encoding="utf-8")
    command = [
        *("arduino-builder", "-compile", "-fqbn", "arduino:avr:uno", "-warnings", "all"),
        *(f"-hardware={folder}" for folder in HARDWARE),
        *("-tools", "/usr/bin", "-libraries", "libraries", "-build-path", sketchbook / "build"),
        # Debian's Arduino core uses this macro, which its avr-gcc hides from C++.
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
    ]
    built = subprocess.run([*command, sketch], cwd=sketchbook, capture_output=True, text=True)
    assert built.returncode == 0, built.stdout + built.stderr
    assert not re.search(r"OidoCommandsTiny/.*warning", built.stderr), built.stderr
    return sketchbook / "build/sketch.ino.elf"


def run(sketchbook, source, audio):
    """What the sketch prints, the samples that it drops, and the RAM that it never touches."""
    elf = build(sketchbook, source + PROBE.replace("END_MS", str(len(audio) // 8 + 500)))
    raw = elf.with_suffix(".raw")
    subprocess.run(["avr-objcopy", "-O", "binary", "-R", ".eeprom", elf, raw], check=True)
    uno = as_board("uno")
    image = SimpleNamespace(board=uno, folder=elf.parent, convert=lambda suffix: raw)
    command = simavr.command(image, uno.emulator, 8000, audio, real_time=False)
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=image.folder, stdin=pipe, stdout=pipe) as board:
        watchdog = threading.Timer(GIVE_UP_S, board.kill)
        watchdog.start()
        printed = b""
        while (byte := board.stdout.read(1)).strip(b"\0"):
            printed += byte
        report = board.stdout.read(4)
        watchdog.cancel()
    assert len(report) == 4, printed
    return printed.decode(), *struct.unpack("<HH", report)


def crowded(sketchbook, source, free_bytes):
    """The sketch, with globals of its own that leave only so much RAM."""
    elf = build(sketchbook, source + PROBE.replace("END_MS", "1"))
    sizes = subprocess.check_output(["avr-size", elf], text=True)
    ballast_bytes = 2048 - sum(map(int, sizes.split()[7:9])) - free_bytes
    ballast = f"volatile char ballast[{ballast_bytes}];\n"
    return ballast + source.replace("void setup() {", "void setup() { ballast[0] = 1;")


def test_the_example_hears_real_speech_and_keeps_up_in_the_least_ram(sketchbook, example, corpora):
    model, words = Model.load("commands-tiny"), ["yes", "stop", "left", "go"]

    def spoken(word):
        paths = sorted((corpora / "commands/train" / word).iterdir())
        return clear_take(model, word, (simavr.through_adc(read_audio(p, 8000)) for p in paths))

    source = crowded(sketchbook, example, LEAST_STACK_BYTES)
    printed, overruns, spare_bytes = run(sketchbook, source, joined(map(spoken, words)))
    assert printed == "".join(f"{word}\r\n" for word in words)
    assert overruns == 0
    assert spare_bytes >= 16


def test_the_microphone_keeps_all_ten_bits_and_counts_what_it_drops(sketchbook):
    source = """#include <OidoCommandsTiny.h>
        oido::AnalogMicrophone microphone;
        oido::Console console;
        int16_t samples[400];
        void setup() {
          console.begin(115200);
          console.println(microphone.begin(A7 + 1, 8000) + microphone.begin(A0, 44100));
          microphone.begin(A0, 8000);
          for (size_t n = 0; n < 400;) n += microphone.read(samples + n, 400 - n);
          for (int16_t sample : samples) console.println(sample);
        }
        void loop() {}
        """
    noise = simavr.through_adc(np.random.default_rng(0).integers(-32768, 32768, 800, np.int16))
    printed, overruns, _ = run(sketchbook, source, noise)
    begun, *samples = map(int, printed.split())
    assert begun == 0
    assert samples in (list(noise[:400]), [samples[0], *noise[:399]])
    assert 4000 < overruns < 4800 - 400  # it runs for 0.6 s


def test_a_sketch_that_leaves_no_room_for_the_stack_is_told(sketchbook, example):
    source = crowded(sketchbook, example, LEAST_STACK_BYTES - 1)
    assert run(sketchbook, source, np.zeros(8, np.int16))[0].startswith("Too little RAM")


def test_the_sketch_in_the_manual_builds(sketchbook):
    manual = (Path(__file__).parents[2] / "docs/arduino.md").read_text(encoding="utf-8")
    assert build(sketchbook, re.search(r"```cpp\n(.*?)```", manual, re.DOTALL)[1]).is_file()
