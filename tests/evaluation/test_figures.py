import json
from pathlib import Path

import pytest
from scipy.stats import binomtest

from oido.corpora import Recording
from oido.evaluation import Evaluation, Outcome, Share
from oido.result import Choice, Result


def outcome(said, guess, accepted):
    choices = [Choice(guess, 0, 0.5, 0, 1)] if guess else []
    return Outcome(Recording(Path("a.wav"), said), Result.of(choices, accepted))


@pytest.mark.parametrize(("count", "total"), [(0, 10), (1, 1), (81, 263), (299, 300)])
def test_the_interval_is_wilsons(count, total):
    expected = binomtest(count, total).proportion_ci(method="wilson")
    assert Share(count, total).interval == pytest.approx(tuple(expected))


def test_figures_of_a_worked_example():
    outcomes = (
        outcome("yes", "yes", True),
        outcome("yes", "yes", False),
        outcome("yes", "no", True),
        outcome("no", "no", True),
        outcome("no", None, False),
        outcome("_unknown_", "no", True),
        outcome("_unknown_", "no", False),
        outcome("maybe", "yes", False),
    )
    skipped = ((Recording(Path("b.wav"), "no"), "empty"),)
    evaluation = Evaluation(("no", "up", "yes"), outcomes, skipped)
    assert evaluation.accuracy == 0.6
    assert evaluation.accepted_and_right == Share(2, 5)
    assert evaluation.false_accepts == {"_unknown_": Share(1, 2)}
    assert evaluation.unknown_labels == {"maybe": Share(0, 1)}

    report = json.loads(json.dumps(evaluation.to_json()))
    assert (report["accuracy"], report["count"], report["total"]) == (0.6, 3, 5)
    assert report["confusion"] == {
        "no": {"no": 1, "up": 0, "yes": 0, "": 1},
        "yes": {"no": 1, "up": 0, "yes": 2, "": 0},
    }
    assert report["skipped"] == [{"file": "b.wav", "error": "empty"}]
