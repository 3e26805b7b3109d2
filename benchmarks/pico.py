"""The coffee grammar with `en`, on the emulated Raspberry Pi Pico."""

from itertools import islice

import numpy as np

import oido
import oido_sim
from benchmarks.corpora import corpus
from benchmarks.running import run_parts, show
from benchmarks.sentences import RATE, coffee
from oido.audio import Samples
from oido.corpora import load_recordings
from oido.evaluation import Share
from oido_sim.emulation import through_adc

COMPARED_ORDERS = 50
PROFILED_ORDERS = 3
ENDURANCE_S = 120
ADC_BITS = 12


def orders(count: int) -> list[Samples]:
    recordings = oido.read_corpus(corpus("orders"))
    chosen = recordings[:: len(recordings) // count][:count]
    return [samples for _, samples in load_recordings(chosen, RATE)]


def cost() -> None:
    print(" ", oido.profile(coffee(), np.concatenate(orders(PROFILED_ORDERS)), "pico").to_json())


def endurance() -> None:
    """Orders without a break through the ADC, with a client that polls over USB."""
    speech = np.concatenate(orders(COMPARED_ORDERS))
    heard = through_adc(speech[: ENDURANCE_S * RATE], ADC_BITS)
    expected = oido.Recognizer(coffee(), reject=False).feed(heard)
    with (
        oido_sim.boot(coffee(), "pico", speech, real_time=False) as running,
        oido.Device(running.port, reject=False, timeout_s=60) as device,
    ):
        # The speech goes on, so one result more takes the board past the end.
        found = list(islice(device.listen(), len(expected) + 1))
        status = device.status()
    show("the PC's results", Share.of(a == b for a, b in zip(expected, found, strict=False)))
    print(f"  {status.audio_overruns} samples dropped in {status.uptime_s:.0f} s")


def agreement() -> None:
    audio = orders(COMPARED_ORDERS)
    on_chip = oido.recognize_each(coffee(), audio, board="pico", nbest=3)
    on_pc = oido.recognize_each(coffee(), audio, nbest=3)
    show("the PC's three best", Share.of(a == b for a, b in zip(on_chip, on_pc, strict=True)))


if __name__ == "__main__":
    run_parts(__doc__, cost, endurance, agreement)
