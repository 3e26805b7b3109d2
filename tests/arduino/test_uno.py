"""Sketches built by arduino-builder from the exported zip, and run under simavr."""

import dataclasses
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
from chip_rig import arduinos_gcc
from clear_takes import clear_take
from oido.audio import read_audio
from oido.export import export
from oido.firmware.manifests import as_board
from oido.model import Model
from oido_sim import simavr
from oido_sim.emulation import through_adc

HARDWARE = ["/usr/share/arduino/hardware", "/usr/share/arduino-builder"]
MEGA = "mega:cpu=atmega2560"
CHIPS = {"uno": "atmega328p", MEGA: "atmega2560"}
GIVE_UP_S = 60
WORDS = ["yes", "stop", "left", "go"]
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


@pytest.fixture(scope="module", params=["gcc 5.4", "gcc 7.3"])
def sketchbook(request, tmp_path_factory):
    if not shutil.which("arduino-builder") or not Path(HARDWARE[0], "arduino/avr").is_dir():
        pytest.skip("needs Debian's arduino-builder and arduino-core-avr")
    folder = tmp_path_factory.mktemp("sketchbook")
    with zipfile.ZipFile(export("commands-tiny", "arduino", folder / "export")[-1]) as archive:
        archive.extractall(folder / "libraries")
    (folder / "bin").symlink_to(arduinos_gcc() if "7.3" in request.param else "/usr/bin")
    return folder


@pytest.fixture(scope="module")
def example(sketchbook):
    return next(sketchbook.glob("libraries/*/examples/UnoAnalog/*.ino")).read_text("utf-8")


def compile_sketch(sketchbook, source, board):
    (sketchbook / board[:4]).mkdir(exist_ok=True)
    sketch = sketchbook / "sketch/sketch.ino"
    sketch.parent.mkdir(exist_ok=True)
    sketch.write_text(source, encoding="utf-8")
    command = [
        *("arduino-builder", "-compile", "-fqbn", f"arduino:avr:{board}", "-warnings", "all"),
        *(f"-hardware={folder}" for folder in HARDWARE),
        *("-tools", "/usr/bin", "-libraries", "libraries", "-build-path", sketchbook / board[:4]),
        *("-prefs", f"compiler.path={sketchbook}/bin/"),
        # Debian's Arduino core uses this macro, which its avr-gcc hides from C++.
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
    ]
    return subprocess.run([*command, sketch], cwd=sketchbook, capture_output=True, text=True)


def build(sketchbook, source, board="uno"):
    """Fails if the sketch does not fit."""
    built = compile_sketch(sketchbook, source, board)
    assert built.returncode == 0, built.stdout + built.stderr
    assert not re.search(r"OidoCommandsTiny/.*warning", built.stderr), built.stderr
    return sketchbook / board[:4] / "sketch.ino.elf"


def run(sketchbook, source, audio, board="uno"):
    """What the sketch prints, the samples that it drops, and the RAM that it never touches."""
    elf = build(sketchbook, source + PROBE.replace("END_MS", str(len(audio) // 8 + 500)), board)
    raw = elf.with_suffix(".raw")
    subprocess.run(["avr-objcopy", "-O", "binary", "-R", ".eeprom", elf, raw], check=True)
    uno = as_board("uno")
    image = SimpleNamespace(board=uno, folder=elf.parent, convert=lambda suffix: raw)
    chip = dataclasses.replace(uno.emulator, machine=CHIPS[board])
    command = simavr.command(image, chip, 8000, audio, real_time=False)
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=image.folder, stdin=pipe, stdout=pipe) as running:
        watchdog = threading.Timer(GIVE_UP_S, running.kill)
        watchdog.start()
        printed = b""
        while (byte := running.stdout.read(1)).strip(b"\0"):
            printed += byte
        report = running.stdout.read(4)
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


@pytest.fixture(scope="module")
def speech(corpora):
    model = Model.load("commands-tiny")

    def spoken(word):
        paths = sorted((corpora / "commands/train" / word).iterdir())
        return clear_take(model, word, (through_adc(read_audio(p, 8000)) for p in paths))

    return joined(map(spoken, WORDS))


def test_the_example_hears_real_speech_and_keeps_up_in_the_least_ram(sketchbook, example, speech):
    source = crowded(sketchbook, example, LEAST_STACK_BYTES)
    printed, overruns, spare_bytes = run(sketchbook, source, speech)
    assert printed == "".join(f"{word}\r\n" for word in WORDS)
    assert overruns == 0
    assert spare_bytes >= 16


def with_constants(source, count, placement):
    """The sketch, with so many tables of 30,000 bytes in flash."""
    names = [f"table{index}" for index in range(count)]
    tables = "".join(
        f"const uint8_t {placement} {name}[30000] = {{{name[-1]}}};\n" for name in names
    )
    uses = "".join(f'asm volatile("" : : "r"({name}));' for name in names)
    return source.replace("void setup() {", f"{tables}void setup() {{ {uses}")


def test_a_mega_hears_although_the_sketch_fills_its_first_128_kb(sketchbook, example, speech):
    source = with_constants(example, 5, "PROGMEM")
    printed, overruns, _ = run(sketchbook, source, speech, MEGA)
    assert (printed.split(), overruns) == (WORDS, 0)


def test_a_mega_refuses_models_that_together_pass_64_kb(sketchbook, example):
    source = with_constants(re.sub(r'F\(".*"\)', '"refused"', example), 2, "OIDO_ROM")
    assert run(sketchbook, source, np.zeros(8, np.int16), MEGA)[0] == "refused\r\n"


def test_the_example_tells_another_board_which_ones_it_suits(sketchbook, example):
    errors = re.findall(r"error:? (.*)", compile_sketch(sketchbook, example, "leonardo").stderr)
    assert "is for an Uno R3, a classic Nano or a Mega 2560" in errors[0]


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
    noise = through_adc(np.random.default_rng(0).integers(-32768, 32768, 800, np.int16))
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
