"""Running a model over a corpus."""

import os
from collections.abc import Iterable

from oido.corpora import Recording, load_recordings, read_corpus
from oido.errors import CorpusError
from oido.evaluation.figures import Evaluation, Outcome
from oido.files import StrPath
from oido.model import ModelLike, as_model
from oido.recognition import open_recognizer

_LABELS_SHOWN = 10


def evaluate(
    model: ModelLike,
    corpus: StrPath | Iterable[Recording],
    *,
    board: str | None = None,
    port: str | None = None,
    sensitivity: int = 50,
    jobs: int | None = None,
    progress: bool = False,
) -> Evaluation:
    """Recognize each recording as one utterance. Of a corpus with a split, take the test set."""
    model = as_model(model)
    if isinstance(corpus, str | os.PathLike):
        name, recordings = str(corpus), read_corpus(corpus, "test")
    else:
        name, recordings = "the corpus", list(corpus)
    texts = {recording.text for recording in recordings}
    if texts.isdisjoint(model.labels):
        raise CorpusError(
            f"{name}: has none of the model's commands. It has {_some(texts)}; "
            f"the model has {_some(model.labels)}. Label the recordings as the model does."
        )

    skipped: list[tuple[Recording, str]] = []
    with open_recognizer(model, board=board, port=port, sensitivity=sensitivity) as recognizer:
        loaded = load_recordings(
            recordings,
            recognizer.sample_rate,
            jobs,
            progress,
            on_skip=lambda recording, error: skipped.append((recording, str(error))),
        )
        outcomes = tuple(Outcome(r, recognizer.recognize(samples)) for r, samples in loaded)
    evaluation = Evaluation(tuple(model.labels), outcomes, tuple(skipped))
    if not evaluation.commands:
        raise CorpusError(
            f"{name}: no recording of the model's commands can be read. Mend the skipped files."
        )
    return evaluation


def _some(labels: Iterable[str]) -> str:
    ordered = sorted(labels)
    shown = ", ".join(map(repr, ordered[:_LABELS_SHOWN])) or "nothing"
    more = len(ordered) - _LABELS_SHOWN
    return f"{shown} and {more} more" if more > 0 else shown
