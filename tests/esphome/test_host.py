"""The component in ESPHome's own core, on its `host` platform, with microphones that play files."""

import re
import subprocess
from pathlib import Path

import pytest
import soxr

import tones
from oido import resources
from oido.grammar import from_commands

HERE = Path(__file__).parent
HOME = """#JSGF V1.0;
grammar home;
public <order> = brew [large {size=L}] (café | tea) {drink};
public <hello> = stop;
public <mute> = milk with;
public <unmute> = with milk;
public <hand_over> = tea milk;
"""
PRIVATE_NAMES = ("TAG", "BASE64_CHARS")
LOG_MESSAGE = re.compile(r"^(\[[\d:]+\])?\x1b\[.*?\x1b\[0m\r?\n", re.DOTALL | re.MULTILINE)
GIVE_UP_S = 600


def one_unit(sources):
    """Most of the time goes on headers, so they are read once. Private names are kept apart."""
    lines = ['#include "esphome.h"']
    for at, source in enumerate(sources):
        lines += [f"#define {name} {name}_{at}" for name in PRIVATE_NAMES]
        lines += [f'#include "{source}"', *(f"#undef {name}" for name in PRIVATE_NAMES)]
    return "\n".join(lines)


@pytest.fixture(scope="module")
def rig(esp_tool, corpora, tmp_path_factory):
    folder = tmp_path_factory.mktemp("rig")
    tones.orders(folder, HOME).with_wake(["hello"], 4).save(folder / "home.oido")
    tones.model_of(from_commands(["large"])).save(folder / "waker.oido")
    text = (HERE / "host.yaml").read_text(encoding="utf-8")
    for name, path in {
        "COMPONENTS": resources.BOARDS / "esphome/components",
        "STAND_IN": HERE / "stand_in",
        "GRAMMAR": corpora.parent / "grammars/coffee.jsgf",
    }.items():
        text = text.replace(name, str(path))
    (folder / "host.yaml").write_text(text, encoding="utf-8")
    esp_tool("-m", "esphome", "compile", "--only-generate", "host.yaml", cwd=folder)

    # PlatformIO would fetch its `native` platform, only to call the same compilers.
    source = folder / ".esphome/build/rig/src"
    (folder / "all.cpp").write_text(one_unit(sorted(source.glob("esphome/**/*.cpp"))))
    flags = ["-std=gnu++20", "-Wall", "-DUSE_HOST", "-DESPHOME_LOG_LEVEL=5", "-pthread"]
    cpp = [*flags, f"-I{source}", "all.cpp", source / "main.cpp"]
    subprocess.run(["cc", "-Og", "-c", *source.glob("oido_core/*.c")], cwd=folder, check=True)
    subprocess.run(["c++", *cpp, *folder.glob("*.o"), "-o", "rig"], cwd=folder, check=True)
    return folder / "rig"


def play(rig, microphone, samples, folder):
    samples.tofile(folder / microphone)
    run = {"cwd": folder, "env": {"HOME": str(folder)}, "timeout": GIVE_UP_S}
    printed = subprocess.check_output(rig, encoding="utf-8", **run)
    assert "Fell behind" not in printed
    return LOG_MESSAGE.sub("", printed).splitlines()


def test_real_orders_are_heard_as_on_the_pc(rig, real_orders, tmp_path):
    assert play(rig, "counter", real_orders.samples, tmp_path) == [
        "|".join([it.text, it.intent, str(it.score), *map("=".join, sorted(it.slots.items()))])
        for it in real_orders.heard
    ]


def converse(rig, script, folder):
    """Says each line's words, and checks that the program prints the rest of the line."""
    said = tones.say(" 2 ".join(words for words, *_ in script), after=2)
    expected = [line for _, *lines in script for line in lines]
    assert play(rig, "room", soxr.resample(said, tones.RATE, 16000), folder) == expected


def test_commands_follow_the_wake_phrase(rig, tmp_path):
    script = [
        ("brew tea",),
        ("stop", "woke hello"),
        ("brew large café", "sensor brew large café", "order café, size 'L'"),
        ("brew tea", "sensor brew tea", "order tea, size ''"),
        ("5 brew tea",),
    ]
    converse(rig, script, tmp_path)


def test_rules_are_switched(rig, tmp_path):
    script = [
        ("stop", "woke hello"),
        ("milk with", "sensor milk with"),
        ("brew tea",),
        ("stop", "woke hello"),
        ("with milk", "sensor with milk"),
        ("brew tea", "sensor brew tea", "order tea, size ''"),
    ]
    converse(rig, script, tmp_path)


def test_two_take_turns_at_one_microphone(rig, tmp_path):
    script = [
        ("large",),
        ("stop", "woke hello"),
        ("tea milk", "sensor tea milk"),
        ("stop",),
        ("large", "woke Large, users 1"),
        ("brew tea",),  # starting again has closed the window
        ("stop", "woke hello"),
    ]
    converse(rig, script, tmp_path)
