"""Cutting transcribed speech into its words."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from oido._core import lib
from oido.audio import Samples
from oido.compiler import Acoustics, assemble, spell
from oido.corpora import Recording, words_of
from oido.grammar.graph import END, Edge, WordGraph
from oido.runtime.recognizer import Recognizer
from oido.text import Lexicon

_MARGIN_SECONDS = 0.03


def single_words(
    speech: Iterable[tuple[Recording, Samples]], acoustics: Acoustics, lexicon: Lexicon, rate: int
) -> Iterator[tuple[Recording, Samples]]:
    """Each word in lower case, with its own part of the audio. A word said alone keeps it all."""
    aligning = acoustics.tuned(word_penalty=0, beam=100, garbage_per_second=400)
    for recording, samples in speech:
        words = words_of(recording.text.lower()) if recording.is_command else ()
        if len(words) == 1:
            yield replace(recording, text=words[0]), samples
        elif 1 < len(words) <= lib.OIDO_MAX_WORDS:
            edges = [Edge(at, at + 1, word) for at, word in enumerate(words)]
            graph = WordGraph([*edges, Edge(len(words), END, None)])
            model = assemble(aligning, graph, spell(graph.words(), acoustics.units, lexicon))
            result, offset = (
                Recognizer(model, reject=False).recognize(samples),
                recording.start or 0,
            )
            for word in result.words if result.confidence else ():
                start, end = max(0, word.start - _MARGIN_SECONDS), word.end + _MARGIN_SECONDS
                part = replace(recording, text=word.text, start=offset + start, end=offset + end)
                yield part, samples[round(start * rate) : round(end * rate)]
