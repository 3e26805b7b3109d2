import functools

import numpy as np
import pytest

import oido
from chip_rig import CHIPS, clips, needs, on_chips, tiny
from oido.errors import AudioError
from oido.firmware import timing, training_budgets
from oido_sim import qemu_trace
from oido_sim.attribution import Function

CYCLES_PER_INSTRUCTION = 2  # a cautious figure for a small 32-bit chip
LISTENERS = [name for name, chip in CHIPS.items() if chip.microphone_bits and not chip.parent]


def one_second():
    return np.pad(clips()[0], (0, 8000))[:8000]


@functools.cache
def profile(chip):
    return oido.profile(tiny(), one_second(), chip)


@on_chips()
def test_the_figures_add_up(chip):
    found = profile(chip)
    assert found.cost_unit == ("cycles" if chip in ("uno", "pico") else "instructions")
    assert sum(found.stages.values()) == pytest.approx(1, abs=0.001)
    assert all(share > 0.02 for stage, share in found.stages.items() if stage != "decision")
    assert 0.8 < found.worst_frame / (found.cost_per_audio_second / 50) < 1.5
    assert tiny().memory_bytes + 100 < found.core_ram_bytes < min(found.ram_bytes, 2048)
    assert 100 < found.stack_bytes <= CHIPS[chip].build.stack_bytes


@needs("uno")
def test_the_uno_has_room_and_time_to_spare():
    found, uno = profile("uno"), CHIPS["uno"]
    assert found.ram_bytes - tiny().memory_bytes + uno.max_memory_bytes <= uno.ram_bytes - 64
    assert found.cpu_load <= 0.8
    assert found.audio_overruns == 0
    assert found.load["core"] * uno.clock_hz == pytest.approx(found.cost_per_audio_second, 0.001)


@on_chips(*LISTENERS)
def test_the_estimate_of_a_frame_is_near_what_is_counted(chip):
    found, estimate = profile(chip), timing.estimate(tiny(), CHIPS[chip])
    cycles = estimate.worst_frame_ms / 1000 * CHIPS[chip].clock_hz
    assert 1 <= cycles / found.worst_frame < (1.25 if found.cost_unit == "cycles" else 1.6)


@on_chips(*LISTENERS)
def test_the_largest_model_that_training_may_make_would_keep_up(chip):
    found = profile(chip)
    growth = training_budgets(chip)["max_bytes"] / len(tiny().chip_bytes) - 1
    cost = found.cost_per_audio_second
    cost += cost * growth * (found.stages["scorer"] + found.stages["search"])
    cycles = cost if found.cost_unit == "cycles" else cost * CYCLES_PER_INSTRUCTION
    assert cycles < 0.8 * CHIPS[chip].clock_hz


@on_chips("uno", "microbit")
def test_counts_are_the_same_every_time(chip):
    again = oido.profile(tiny(), one_second(), chip)
    assert again.cost_per_audio_second == profile(chip).cost_per_audio_second
    assert again.core_ram_bytes == profile(chip).core_ram_bytes


def test_a_trace_is_charged_to_the_calling_stage():
    layout = [
        ("app_poll", "app", 100),
        ("oido_start", "oido", 200),
        ("oido_feed", "oido", 8),
        ("oido_front_analyse", "oido_front", 16),
        ("oido_fft", "oido_kernels", 32),
        ("oido_finish", "oido", 0),
    ]
    functions = [
        Function(name, source, 16 * index, 16 * index + 16, stack_bytes)
        for index, (name, source, stack_bytes) in enumerate(layout)
    ]

    def run(address, instructions=0):
        listing = [b"IN: \n", *[b"0x00000000:  nop\n"] * instructions] if instructions else []
        return [*listing, b"Trace 0: 0x7f00 [00000000/%08x/00000000/00000000] \n" % address]

    stopped = [b"Stopped execution of TB chain before 0x7f00 [00000040] \n"]
    log = run(0, 1) + run(16, 9) + run(0) + run(32, 2) + run(48, 3) + run(64, 5)
    log += run(64) + stopped + run(64) + run(36, 1) + run(0) + run(32) + run(0) + run(80, 7)
    tally = qemu_trace.tally(log, functions)
    assert tally.by_part == {"decision": 2 + 1 + 2, "front_end": 3 + 5 + 5}
    assert (tally.longest_call, tally.core_stack_bytes) == (16, 8 + 16 + 32)


def test_audio_that_is_too_short_is_refused():
    with pytest.raises(AudioError, match="too short to profile"):
        oido.profile(tiny(), one_second()[:100], "uno")
