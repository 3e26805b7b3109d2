"""Size, speed, agreement and latency of the firmware on the emulated chips."""

import argparse
import random
from collections.abc import Callable, Sequence
from functools import cache
from itertools import islice

import numpy as np

import oido
import oido_sim
from benchmarks.corpora import spoken_commands
from oido.audio import Samples
from oido.evaluation import Share
from oido_sim.emulation import through_adc

PROFILED_CLIPS = 8
COMPARED_CLIPS = 200
ENDURANCE_S = 600

UNO_BLOCK_SAMPLES = 8
BYTE_S = 10 / 115200
RESULT_FRAME_BYTES = 25

CLEAN_DB = 40  # how far a clip's first and last 100 ms lie below its peak, for its end to be clear
WORD_END_DB = 30  # a word ends with its last 10 ms that come this close to the peak


@cache
def clips(rate: int) -> list[tuple[str, Samples]]:
    """The test set's commands, shuffled, so that any first few are a fair sample."""
    spoken = spoken_commands("commands/test", rate)
    random.Random(0).shuffle(spoken)
    return spoken


def first(count: int, model: oido.Model) -> list[Samples]:
    return [samples for _, samples in clips(model.sample_rate)[:count]]


def cost(model: oido.Model, boards: Sequence[str]) -> None:
    audio = np.concatenate(first(PROFILED_CLIPS, model))
    for board in boards:
        print(oido.profile(model, audio, board).to_json(), flush=True)


def agreement(model: oido.Model, boards: Sequence[str]) -> None:
    """Every choice, with its score, confidence and times."""
    rate, every = model.sample_rate, len(model.labels)
    extremes = np.array([32767, -32768], np.int16)
    audio = [
        *first(COMPARED_CLIPS, model),
        np.zeros(rate, np.int16),
        *(np.resize(np.repeat(extremes, half), rate) for half in (1, 4, 40)),
        np.random.default_rng(0).integers(-32768, 32768, rate, np.int16),
    ]
    expected = list(oido.recognize_each(model, audio, nbest=every))
    for board in boards:
        found = oido.recognize_each(model, audio, nbest=every, board=board)
        same = sum(ours == theirs for ours, theirs in zip(expected, found, strict=True))
        print(f"{board}: {same} of {len(audio)} results identical to the PC's", flush=True)


def endurance(model: oido.Model, boards: Sequence[str]) -> None:
    """Speech without a break through the Uno's ADC, with a client that polls."""
    if "uno" not in boards:
        return
    speech = np.concatenate(first(2 * ENDURANCE_S, model))
    heard = through_adc(speech[: ENDURANCE_S * model.sample_rate])
    expected = oido.Recognizer(model, reject=False).feed(heard)
    with (
        oido_sim.boot(model, "uno", speech, real_time=False) as running,
        oido.Device(running.port, reject=False) as device,
    ):
        # The speech goes on, so a board that missed a result still ends the loop.
        found = list(islice(device.listen(), len(expected) + 1))
        status = device.status()
    same = sum(ours == theirs for ours, theirs in zip(expected, found, strict=False))
    print(
        f"uno: {status.audio_overruns} samples dropped in {status.uptime_s:.0f} s; {same} of "
        f"{len(expected)} results identical to the PC's on the same 10-bit samples; "
        f"stack peak {status.counters['stack_bytes']} bytes"
    )


def adc(model: oido.Model, boards: Sequence[str]) -> None:
    """On the PC, which `endurance` shows to match the Uno's ADC path bit for bit."""
    recognizer = oido.Recognizer(model, reject=False)
    paths: dict[str, Callable[[Samples], Samples]] = {
        "16 bits": lambda samples: samples,
        "10 bits, full scale spanning the ADC's range": through_adc,
        "10 bits, 2 V around a bias of 1.25 V": lambda samples: through_adc(
            np.round(samples * 0.4 - 16384).astype(np.int16)
        ),
    }
    for name, path in paths.items():
        spoken = clips(model.sample_rate)
        share = Share.of(recognizer.recognize(path(clip)).text == text for text, clip in spoken)
        print(f"{name}: {share.value:.2%} of {share.total}, forced choice", flush=True)


def word_end_s(samples: Samples, rate: int) -> float | None:
    """By energy alone. None unless the clip is quiet at both ends."""
    step = rate // 100
    frames = samples[: len(samples) // step * step].reshape(-1, step).astype(float)
    below_peak_db = -10 * np.log10(frames.var(1) + 1e-3)
    below_peak_db -= below_peak_db.min()
    if min(below_peak_db[:10].min(), below_peak_db[-10:].min()) < CLEAN_DB:
        return None
    return float(np.flatnonzero(below_peak_db <= WORD_END_DB)[-1] + 1) / 100


def latency(model: oido.Model, boards: Sequence[str]) -> None:
    """The sample at which the core answers is the same on every chip. The Uno, the slowest, then
    takes its worst frame at most, and the result goes down the line."""
    rate = model.sample_rate
    recognizer = oido.Recognizer(model)
    delays_s = []
    for text, clip in clips(rate):
        if (end_s := word_end_s(clip, rate)) is None:
            continue
        stream = np.concatenate([clip, np.resize(clip[-rate // 10 :], 2 * rate)])
        at = int(end_s * rate) // 2  # a result before this would not be of the whole word
        recognizer.feed(stream[:at])
        while at < len(stream):
            results = recognizer.feed(stream[at : at + UNO_BLOCK_SAMPLES])
            at += UNO_BLOCK_SAMPLES
            if any(result.text == text for result in results):
                delays_s.append(at / rate - end_s)
                break
        recognizer.finish()
    ms = 1000 * np.array(delays_s)
    where = "the core"
    if "uno" in boards:
        uno = oido.profile(model, np.concatenate(first(PROFILED_CLIPS, model)), "uno")
        assert uno.load is not None
        clock_hz = next(board.clock_hz for board in oido.boards() if board.name == "uno")
        frame_s = uno.worst_frame / clock_hz / (1 - uno.load["interrupts"])
        ms += 1000 * (frame_s + RESULT_FRAME_BYTES * BYTE_S)
        where = "uno"
    print(
        f"{where}: from the end of the word to its result, over {len(ms)} clean clips that were "
        f"accepted and right: median {np.median(ms):.0f} ms, 95th percentile "
        f"{np.percentile(ms, 95):.0f}, worst {ms.max():.0f}; {np.mean(ms <= 400):.1%} within 400"
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cost, adc, latency, endurance, agreement)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=list(parts), help="by default, all of them")
    parser.add_argument("--model", default="commands-tiny")
    parser.add_argument("--board", action="append", help="by default, all that the model fits")
    chosen = parser.parse_args()
    loaded = oido.Model.load(chosen.model)
    fitting = [board.name for board in oido.boards() if not board.shortfalls(loaded)]
    for name in [chosen.part] if chosen.part else parts:
        parts[name](loaded, chosen.board or fitting)
