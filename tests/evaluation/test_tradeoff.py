import numpy as np
import pytest
import soundfile

import oido
from kitchen import RATE, take
from oido.evaluation import operating_points
from oido.evaluation.thresholds import threshold
from oido.synthesis import voices


@pytest.mark.usefixtures("kitchen")
def test_the_curve_foretells_what_the_core_does_at_other_sensitivities():
    words = ["stop", "top", "shop", "step", "stock", "lights", "light song", "bandana", "nana"]
    random, corpus = np.random.default_rng(0), []
    for index, voice in enumerate(voices(36)):
        word = words[index % len(words)]
        clip = take(word, voice, index)
        hiss = random.normal(0, random.uniform(0, 600), len(clip))
        soundfile.write(f"{index}.wav", (clip / 2 + hiss).astype(np.int16), RATE)
        corpus.append(oido.Recording(f"{index}.wav", "stop" if "top" in word else "_unknown_"))

    model, sensitivities = oido.Model.load("kitchen.oido"), range(0, 101, 20)
    runs = [oido.evaluate(model, corpus, background=corpus, sensitivity=s) for s in sensitivities]
    points = operating_points(runs[2], [threshold(model, s) for s in sensitivities])
    assert [(p.misses, p.false_accepts) for p in points] == [
        (run.misses, run.others_accepted) for run in runs
    ]
    assert points[0].false_accepts.count < points[-1].false_accepts.count
    assert [p.false_alarms for p in points[:3]] == [run.false_alarms.rate for run in runs[:3]]
    assert points[2].false_alarms.count > 0
    assert operating_points(runs[2], [-8000])[0].false_alarms is None
