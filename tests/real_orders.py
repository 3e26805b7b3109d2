"""Fixtures: fifty real coffee orders in one stream, and what the PC hears in it."""

from typing import NamedTuple

import numpy as np
import pytest

import oido

COUNT = 50


class Orders(NamedTuple):
    model: oido.Model
    samples: np.ndarray
    heard: list[oido.Result]


def load(corpora, count=COUNT):
    model = oido.compile_grammar(corpora.parent / "grammars/coffee.jsgf").model
    takes = sorted((corpora / "orders/audio").iterdir())[:count]
    pause = np.zeros(model.sample_rate, np.int16)
    samples = np.concatenate(
        [part for take in takes for part in (oido.read_audio(take, model.sample_rate), pause)]
    )
    heard = oido.Recognizer(model).feed(samples)
    assert len(heard) > 0.8 * count
    return Orders(model, samples, heard)


@pytest.fixture(scope="session")
def real_orders(corpora):
    return load(corpora)
