"""What a model costs on a chip, measured on its real firmware under the emulator."""

import os
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from oido.audio import Samples, read_audio
from oido.errors import AudioError, BoardError
from oido.files import StrPath, write_atomic
from oido.firmware.building import Image, temporary_image
from oido.firmware.manifests import BoardLike, as_board
from oido.link import Device, Status
from oido.link.line import open_port
from oido.model import Model, ModelLike, as_model
from oido.runtime.recognizer import as_samples
from oido_sim import attribution, qemu_trace, simavr
from oido_sim.attribution import APPLICATION, STAGES, Tally
from oido_sim.emulation import command_for, emulate, emulator_of, keeps_time

_LEAST_SECONDS = 0.2
_TIMEOUT_S = 60.0  # a traced chip is slow


@dataclass(frozen=True)
class Profile:
    """docs/cli.md says what each field means."""

    board: str
    audio_seconds: float
    flash_bytes: int
    ram_bytes: int
    static_ram_bytes: int
    stack_bytes: int
    core_ram_bytes: int
    cost_unit: str
    cost_per_audio_second: int
    worst_frame: int
    stages: dict[str, float]
    cpu_load: float | None
    load: dict[str, float] | None
    audio_overruns: int | None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def profile(model: ModelLike, audio: StrPath | Samples, board: BoardLike) -> Profile:
    """Measure the firmware as it listens to `audio`: a file, or samples at the model's rate."""
    model, board = as_model(model), as_board(board)
    counts_cycles = keeps_time(emulator_of(board))
    if isinstance(audio, np.ndarray):
        name, samples = "the audio", as_samples(audio)
    else:
        name, samples = os.fspath(audio), read_audio(audio, model.sample_rate)
    seconds = len(samples) / model.sample_rate
    if seconds < _LEAST_SECONDS:
        raise AudioError(f"{name}: is too short to profile. Give {_LEAST_SECONDS} s or more.")

    with temporary_image(model, board) as image:
        count = _count_cycles if counts_cycles else _count_instructions
        tally, status = count(image, model, samples)

    core = sum(tally.by_part[stage] for stage in STAGES)
    load = _load(tally, core)
    stack_bytes = status.counters["stack_bytes"]
    return Profile(
        board=board.name,
        audio_seconds=seconds,
        flash_bytes=image.footprint.flash_bytes,
        ram_bytes=image.footprint.static_ram_bytes + stack_bytes,
        static_ram_bytes=image.footprint.static_ram_bytes,
        stack_bytes=stack_bytes,
        core_ram_bytes=status.counters["state_bytes"] + tally.core_stack_bytes,
        cost_unit="cycles" if counts_cycles else "instructions",
        cost_per_audio_second=round(core / seconds),
        worst_frame=tally.longest_call,
        stages={stage: round(tally.by_part[stage] / core, 4) for stage in STAGES},
        cpu_load=None if load is None else round(1 - load["idle"], 4),
        load=load,
        audio_overruns=status.audio_overruns if counts_cycles else None,
    )


def _load(tally: Tally, core: int) -> dict[str, float] | None:
    if tally.idle is None or tally.interrupts is None:
        return None
    spent = {
        "core": core,
        "interrupts": tally.interrupts,
        APPLICATION: tally.by_part[APPLICATION],
        "idle": tally.idle,
    }
    return {name: round(cycles / sum(spent.values()), 4) for name, cycles in spent.items()}


def _stopped(image: Image) -> BoardError:
    return BoardError(
        f"{image.board.name}: the emulator stopped before the audio ended. "
        "Check that `oido recognize --board` works."
    )


def _count_cycles(image: Image, model: Model, samples: Samples) -> tuple[Tally, Status]:
    """The board hears the audio through its ADC, in text mode, as it would on its own."""
    numbered = [None, APPLICATION, *STAGES]  # as avr_runner.c numbers them
    parts = np.zeros(simavr.ADDRESS_SPACE_BYTES // 2, np.uint8)
    for function in attribution.functions(image):
        first = function.start // 2 % len(parts)  # an RP2040's code is at the start of its RAM
        parts[first : first + (function.end - function.start) // 2] = numbered.index(function.part)
    write_atomic(image.folder / "parts.bin", parts.tobytes())
    report = image.folder / "tally.txt"
    report.touch()
    command = command_for(image, model.sample_rate, samples)
    with emulate(image, [*command, "-p", "parts.bin", "-t", report.name]) as running:
        port = open_port(running.port, 115200, _TIMEOUT_S)
        while not report.read_text().endswith("\n"):
            if running.process.poll() is not None:
                port.close()
                raise _stopped(image)
            time.sleep(0.02)
        with Device(port) as device:
            status = device.status()
    idle, interrupts, longest_call, stack_bytes, *cycles = map(int, report.read_text().split())
    by_part = Counter({part: n for part, n in zip(numbered, cycles, strict=False) if part})
    return Tally(by_part, longest_call, stack_bytes, interrupts, idle), status


def _count_instructions(image: Image, model: Model, samples: Samples) -> tuple[Tally, Status]:
    """The audio goes over the line a hop at a time, so no call to the core holds two frames."""
    functions = attribution.functions(image)
    hop_samples = model.info()["hop_ms"] * model.sample_rate // 1000
    pipe = image.folder / "trace"  # as a file, it would grow by megabytes a second
    os.mkfifo(pipe)

    def read_trace() -> Tally | None:
        with pipe.open("rb") as log:
            try:
                return qemu_trace.tally(log, functions)
            finally:
                while log.read(1 << 16):  # QEMU would block on a full pipe
                    pass

    command = command_for(image) + qemu_trace.log_options(functions, pipe.name)
    # Holding the pipe open keeps the reader from waiting for a QEMU that never starts.
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(read_trace)
        with (
            pipe.open("wb"),
            emulate(image, command) as running,
            Device(running.port, timeout_s=_TIMEOUT_S) as device,
        ):
            for at in range(0, len(samples), hop_samples):
                device.feed(samples[at : at + hop_samples])
            device.finish()
            status = device.status()
    if (tally := reading.result()) is None or not tally.by_part:
        raise _stopped(image)
    return tally, status
