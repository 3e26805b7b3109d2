"""The whole path in one run: train commands, type others, and talk to a simulated board."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

from oido.audio import Samples
from oido.corpora import Recording
from oido.firmware import compile_for_board
from oido.link import Device, simulator
from oido.model import Model
from oido.synthesis import Voice, synthesize, voices
from oido.training import train

COMMANDS = ("lights on", "lights off", "open the door", "play music", "stop")

TYPED_COMMANDS = ("open the window", "good night", "what time is it")

_RATE_HZ = 8000
_TRAINING_VOICES = 48
_UNHEARD_VOICES = 4
_PAUSE_SECONDS = (0.3, 0.6)
_HISS_LEVEL = (5, 40)  # RMS, of 32768: no microphone gives digital silence


def run_demo(
    say: Callable[[str], None] = print, progress: bool = False
) -> list[tuple[str, str | None]]:
    """Tell each step through `say`. Returns each command spoken with the board's answer."""
    chance = np.random.default_rng(0)
    cast = voices(_TRAINING_VOICES + _UNHEARD_VOICES)

    say(f"1. Synthesizing {len(COMMANDS)} commands in {_TRAINING_VOICES} voices with eSpeak NG.")
    with tempfile.TemporaryDirectory(prefix="oido-demo-") as folder:
        recordings = _record(cast[:_TRAINING_VOICES], Path(folder), chance)
        say(f"2. Training on those {len(recordings)} recordings, and quantizing to integer tables.")
        model = train(recordings, description="The demo's synthetic commands", progress=progress)

    say("3. Booting the simulated board.")
    unheard = cast[_TRAINING_VOICES:]
    answers = _ask_board(model, unheard, chance, say)

    say(f"\n4. Typing {len(TYPED_COMMANDS)} other commands for an Arduino Uno, with no recordings.")
    typed = compile_for_board("uno", TYPED_COMMANDS).model
    answers += _ask_board(typed, unheard, chance, say)

    right = sum(said == heard for said, heard in answers)
    say(f"\nThe board got {right} of {len(answers)} right.")
    say("This speech is synthetic, which is easier than real speech. To make your own:")
    say("    oido compile commands.txt --board uno -o model.oido    (a command on each line)")
    say("    oido train FOLDER -o model.oido    (a subfolder of recordings for each command)")
    return answers


def _record(cast: list[Voice], folder: Path, chance: np.random.Generator) -> list[Recording]:
    recordings = []
    for voice in cast:
        for command in COMMANDS:
            path = folder / f"{command}_{voice.name}.wav"
            soundfile.write(path, _take(command, voice, chance), _RATE_HZ)
            recordings.append(Recording(path, command, voice.name))
    return recordings


def _ask_board(
    model: Model, cast: list[Voice], chance: np.random.Generator, say: Callable[[str], None]
) -> list[tuple[str, str | None]]:
    answers = []
    with simulator.boot(model, "sim") as board, Device(board.port, model) as device:
        say(f"   Streaming {len(cast)} voices that it has not heard to serial port {board.port}.\n")
        say(f"   {'voice':<26}{'said':<16}the board answered")
        for voice in cast:
            for command in model.labels:
                results = device.feed(_take(command, voice, chance)) + device.finish()
                shown = ", ".join(f"{r.text} ({r.confidence:.2f})" for r in results)
                say(f"   {voice.name:<26}{command:<16}{shown or '(nothing)'}")
                answers.append((command, ", ".join(str(r.text) for r in results) or None))
    return answers


def _take(command: str, voice: Voice, chance: np.random.Generator) -> Samples:
    pauses = (chance.uniform(*_PAUSE_SECONDS, size=2) * _RATE_HZ).astype(int)
    speech = np.pad(synthesize(command, voice, _RATE_HZ), pauses)
    hiss = chance.normal(0, chance.uniform(*_HISS_LEVEL), len(speech))
    take: Samples = np.clip(speech + hiss, -32768, 32767).astype(np.int16)
    return take
