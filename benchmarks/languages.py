"""What eight minutes of a new language give: a base of Italian, as docs/languages.md makes it."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import oido
from benchmarks import measures
from benchmarks.corpora import is_kept_for_testing, more_corpus
from benchmarks.measures import RATE, Clip
from benchmarks.running import run_parts, show
from oido.corpora import Recording, words_of
from oido.evaluation import Share
from oido.text import format_lexicon
from oido.text.lexicon import nearest_english

LANGUAGE = "it"
_LEAST_LETTERS, _MARGIN_SECONDS = 6, 0.03


def long_words(base: oido.Model, sentences: Sequence[Clip]) -> Iterator[Clip]:
    """Cut out where the base finds them."""
    for recording, samples in sentences:
        model = oido.compile_grammar([" ".join(words_of(recording.text.lower()))], base).model
        for word in oido.recognize(model, samples, reject=False).words:
            start, end = (
                max(0, round(it * RATE))
                for it in (word.start - _MARGIN_SECONDS, word.end + _MARGIN_SECONDS)
            )
            if word.text.isalpha() and len(word.text) >= _LEAST_LETTERS:
                yield Recording(recording.path, word.text), samples[start:end]


def in_english_sounds(texts: Sequence[str], path: Path) -> Path:
    lexicon, nearest = oido.Lexicon(LANGUAGE), nearest_english(LANGUAGE)
    ways = {it: [tuple(nearest.get(p, p) for p in lexicon.pronounce(it)[0])] for it in texts}
    path.write_text("\n".join(format_lexicon(ways)), encoding="utf-8")
    return path


def italian() -> None:
    recordings = oido.read_corpus(more_corpus(f"languages/{LANGUAGE}"))
    taught = [it for it in recordings if not is_kept_for_testing(it)]
    base = oido.train(taught, base="en", language=LANGUAGE)
    print(" ", base.training_record)
    words = [*long_words(base, measures.clips(filter(is_kept_for_testing, recordings)))]
    texts = sorted({recording.text for recording, _ in words})
    with tempfile.TemporaryDirectory() as folder:
        lexicons = [in_english_sounds(texts, Path(folder, "it.dict"))]
        models = {
            "en, untrained": oido.compile_grammar(texts, "en", lexicons=lexicons, tokens=400),
            "the new base": oido.compile_grammar(texts, base, tokens=400),
        }
    for name, compiled in models.items():
        found = measures.outcomes(compiled.model, words)
        show(f"{name}, {len(texts)} words, forced choice", measures.forced(found))
        show("accepted and right", measures.accepted_and_right(found))
    show("unlisted accepted", Share.of(it.accepted for it in measures.unlisted(words, base)))


if __name__ == "__main__":
    run_parts(__doc__, italian)
