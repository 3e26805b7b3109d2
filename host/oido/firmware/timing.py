"""Whether a chip keeps up with a model, estimated from the model's shape with no emulator."""

from dataclasses import dataclass

from oido.firmware.manifests import Board
from oido.model import Model, sections

_CYCLES_PER_SAMPLE = 120  # for the microphone's interrupt, and its queue
_STATES_PER_PATH = 11  # what a path of the beam search costs, in a grammar that branches widely
_SAFE_SHARE = 0.9  # of the time and of the queue: the estimate may be a little low
# As in boards/mcu/queues.h.
_SHORT_REQUEST_BYTES, _BLOCK_SAMPLES = 16, 16


@dataclass(frozen=True)
class Timing:
    load: float  # the share of the chip's time, during speech
    worst_frame_ms: float
    queue_ms: float  # what the microphone's queue holds

    @property
    def keeps_up(self) -> bool:
        return max(self.load, self.worst_frame_ms / self.queue_ms) <= _SAFE_SHARE


def estimate(model: Model, board: Board, from_flash: bool = False) -> Timing | None:
    """None if the board's manifest gives no speeds. `from_flash`: the model is too large for the
    RAM that the board would rather run it from."""
    if (speed := board.speed) is None:
        return None
    front, facts = model.front_end, model.info()
    front_cycles = front.window_samples * speed.sample_cycles
    weights = len(model.read(sections.Net).to_bytes()) if model.scorer == "net" else 0
    net_cycles = weights * (speed.weight_cycles + from_flash * speed.flash_byte_cycles)
    if model.decoder == "words":
        states, frames_per_step = facts.get("states", 0), 1
    else:
        search = model.read(sections.Grammar).search
        states, frames_per_step = search.tokens * _STATES_PER_PATH, search.stacked_frames
    step_cycles = net_cycles + states * speed.state_cycles

    sampling_hz = model.sample_rate * _CYCLES_PER_SAMPLE
    frames_hz = model.sample_rate / front.hop_samples
    load = (
        frames_hz * (front_cycles + step_cycles / frames_per_step) + sampling_hz
    ) / board.clock_hz
    # A stream's first step runs the net twice.
    worst_s = (front_cycles + step_cycles + net_cycles) / (board.clock_hz - sampling_hz)
    return Timing(load, 1000 * worst_s, 1000 * _queue_samples(board) / model.sample_rate)


def _queue_samples(board: Board) -> int:
    block_bytes = _BLOCK_SAMPLES * max(board.microphone_bits, 10) // 8
    return (board.build.audio_buffer_bytes - _SHORT_REQUEST_BYTES) // block_bytes * _BLOCK_SAMPLES


def warning(model: Model, board: Board, from_flash: bool = False) -> str | None:
    timing = estimate(model, board, from_flash)
    if timing is None or timing.keeps_up:
        return None
    return (
        f"{model.name}: {board.name} is likely to drop audio from its microphone. By estimate the "
        f"model takes {timing.load:.0%} of its time, and {timing.worst_frame_ms:.0f} ms in the "
        f"worst frame, against a queue of {timing.queue_ms:.0f} ms. Use a smaller model (train "
        f"with --board {board.name}) or a faster board. Audio sent over the line is not affected."
    )
