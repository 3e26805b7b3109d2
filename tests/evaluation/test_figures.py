import json
from pathlib import Path

from oido.corpora import Recording
from oido.evaluation import Evaluation, Outcome, Share
from oido.runtime.result import Choice, Result


def outcome(said, guess, accepted, speaker=None):
    choices = [Choice(guess, 0, 0.5, 0, 1)] if guess else []
    return Outcome(Recording(Path("a.wav"), said, speaker), Result.of(choices, accepted))


def test_figures_of_a_worked_example():
    outcomes = (
        outcome("yes", "yes", True, "ana"),
        outcome("yes", "yes", False),
        outcome("yes", "no", True, "ana"),
        outcome("no", "no", True),
        outcome("no", None, False),
        outcome("_unknown_", "no", True, "luis"),
        outcome("_unknown_", "no", False),
        outcome("maybe", "yes", False),
    )
    skipped = ((Recording(Path("b.wav"), "no"), "empty"),)
    evaluation = Evaluation(("no", "up", "yes"), outcomes, skipped)
    assert evaluation.accuracy == 0.6
    assert evaluation.accepted_and_right == Share(2, 5)
    assert (evaluation.rejected, evaluation.mistaken) == (Share(2, 5), Share(1, 5))
    assert evaluation.misses == Share(3, 5)
    assert {name: e.misses for name, e in evaluation.by_speaker.items()} == {"ana": Share(1, 2)}
    assert evaluation.others_accepted == Share(1, 3)
    assert evaluation.false_accepts == {"_unknown_": Share(1, 2)}
    assert evaluation.unknown_labels == {"maybe": Share(0, 1)}

    report = json.loads(json.dumps(evaluation.to_json()))
    assert (report["accuracy"], report["count"], report["total"]) == (0.6, 3, 5)
    assert report["confusion"] == {
        "no": {"no": 1, "up": 0, "yes": 0, "": 1},
        "yes": {"no": 1, "up": 0, "yes": 2, "": 0},
    }
    assert report["skipped"] == [{"file": "b.wav", "error": "empty"}]
