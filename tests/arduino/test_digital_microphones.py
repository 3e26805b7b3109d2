"""The I2S, PDM and Pico examples on the PC, against stand-ins for the vendors' libraries."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soxr

import oido
import tones
from board_rig import digits, joined, with_awkward_labels
from clear_takes import clear_synthetic_take
from oido.export import export
from oido.runtime.recognizer import Recognizer

STAND_INS = Path(__file__).with_name("stand_ins")
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror"]
AS_SENT = {
    "Esp32I2S": lambda samples: samples.astype("<i4") << 13,  # the example amplifies by 3 bits
    "NanoPDM": lambda samples: samples.astype("<i2"),
}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    if not shutil.which("c++"):
        pytest.skip("needs a C++ compiler")
    folder = tmp_path_factory.mktemp("arduino")
    export(with_awkward_labels(digits()), "arduino", folder, "pin")
    subprocess.run(["cc", "-c", *folder.glob("OidoPin/src/*.c")], cwd=folder, check=True)
    return folder / "OidoPin"


def run(library, sketch, audio):
    program = library.parent / sketch.stem
    sources = [STAND_INS / "main.cpp", *library.glob("src/*.cpp"), *library.parent.glob("*.o")]
    options = ["-std=c++11", *STRICT, f"-I{STAND_INS}", f"-I{library}/src", "-o", program]
    subprocess.run(
        ["c++", "-DARDUINO_ARCH_RP2040", *options, *sources, "-xc++", sketch], check=True
    )
    return subprocess.check_output(program, input=audio.tobytes(), timeout=20).decode()


@pytest.mark.parametrize("example", AS_SENT)
def test_an_8_khz_model_hears_through_a_whistle_that_would_alias(library, example):
    takes = [clear_synthetic_take(digits(), word) // 2 for word in "1630"]
    speech = joined([*takes, takes[0][:0]])
    expected = [r.text for r in Recognizer(with_awkward_labels(digits())).feed(speech)]
    wide = soxr.resample(speech, 8000, 16000)
    wide = wide + (3000 * np.sin(2 * np.pi * 7000 / 16000 * np.arange(len(wide)))).astype(np.int16)
    printed = run(library, library / f"examples/{example}/{example}.ino", AS_SENT[example](wide))
    assert printed.split("\r\n")[:-1] == expected != []


def test_at_16_khz_samples_pass_unchanged_and_a_full_queue_is_counted(library, tmp_path):
    sketch = tmp_path / "late.ino"
    sketch.write_text(
        """#include <oido_pdm.h>
        oido::PDMMicrophone microphone;
        void setup() {
            int16_t samples[3000];
            printf("%d ", microphone.begin(44100));
            printf("%d ", microphone.begin(16000));
            for (int i = 0; i < 10; i++) PDM.interrupt();
            size_t count = microphone.read(samples, 3000);
            printf("%u", microphone.overruns());
            for (size_t i = 0; i < count; i++) printf(" %d", samples[i]);
        }
        void loop() {}
        """
    )
    printed = run(library, sketch, np.arange(2510, dtype="<i2"))
    assert list(map(int, printed.split())) == [0, 1, 2510 - 2048, *range(2048)]


def test_the_picos_example_hears_through_its_ring(library):
    speech = joined(clear_synthetic_take(digits(), word) for word in "16") // 16 * 16
    expected = [r.text for r in Recognizer(with_awkward_labels(digits())).feed(speech)]
    readings = (speech // 16 + 2048).astype("<u2")
    printed = run(library, library / "examples/PicoAnalog/PicoAnalog.ino", readings)
    assert printed.split("\r\n")[:-1] == expected != []


def test_the_picos_ring_outlasts_a_channels_turn_and_counts_what_it_drops(library, tmp_path):
    sketch = tmp_path / "turns.ino"
    sketch.write_text(
        """#include <oido_pico.h>
        oido::PicoMicrophone microphone;
        int16_t samples[2048];
        int expected(unsigned at) { return (int(at % 4001) - 2048) * 16; }
        void setup() {
            printf("%d ", microphone.begin(25, 16000));
            printf("%d ", microphone.begin(26, 16000));
            unsigned taken = 0, wrong = 0;
            for (samples_per_look = 1000; taken < 17000000;) {
                size_t count = microphone.read(samples, 2048);
                for (size_t i = 0; i < count; i++) wrong += samples[i] != expected(taken++);
            }
            printf("%u %u ", wrong, microphone.overruns());
            samples_per_look = 3000;
            printf("%zu", microphone.read(samples, 2048));
            printf(" %u", microphone.overruns());
            while (getchar() != EOF) {}
        }
        void loop() {}
        """
    )
    printed = run(library, sketch, np.resize(np.arange(4001, dtype="<u2"), 17_010_000))
    assert list(map(int, printed.split())) == [0, 1, 0, 0, 1023, 3001 - 1024]


def bar_sketch(model, folder, text):
    """A sketch with this text, beside the model's compiled library OidoBar."""
    export(model, "arduino", folder, "bar")
    subprocess.run(["cc", "-c", *folder.glob("OidoBar/src/*.c")], cwd=folder, check=True)
    (sketch := folder / "bar.ino").write_text(text)
    return sketch


def test_a_sketch_reads_a_sentences_text_and_slots(library, tmp_path):
    sketch = bar_sketch(
        tones.orders(tmp_path),
        tmp_path,
        """#include <OidoBar.h>
        OidoBar voice;
        void setup() {
            int16_t samples[80];
            voice.begin();
            voice.enable(BAR_LABEL_HALT, false);
            while (size_t count = fread(samples, 2, 80, stdin)) {
                if (!voice.feed(samples, count)) continue;
                Serial.println(voice.command());
                Serial.println(voice.slot(BAR_SLOT_DRINK));
                printf("%d%d", voice.slot(BAR_SLOT_SIZE) == "L", voice.slot(BAR_SLOT_EXTRA) == "");
                printf("%d", voice.slot(BAR_SLOT_DRINK) == "te");
                printf("%d", voice.command() == "brew large teas");
            }
        }
        void loop() {}
        """,
    )
    printed = run(tmp_path / "OidoBar", sketch, tones.say("stop 1 brew large tea 1"))
    assert printed == "brew large tea\r\ntea\r\n1100"


def test_the_wake_phrase_is_told_once_and_is_no_command(tmp_path):
    model = oido.compile_grammar(["stop"], tones.base(), wake="milk large").model
    sketch = bar_sketch(
        model,
        tmp_path,
        """#include <OidoBar.h>
        OidoBar voice;
        void setup() {
            int16_t samples[80];
            voice.begin();
            printf("%d", voice.awake());
            while (size_t count = fread(samples, 2, 80, stdin)) {
                if (voice.feed(samples, count)) Serial.println(voice.command());
                if (voice.woke()) printf("woke%d", voice.awake());
            }
        }
        void loop() {}
        """,
    )
    printed = run(tmp_path / "OidoBar", sketch, tones.say("stop 1 milk large 1 stop 1"))
    assert printed == "0woke1stop\r\n"
