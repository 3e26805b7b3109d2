"""Learning pronunciations from recordings, and measuring whether they help."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from oido.audio import Samples
from oido.compiler import Acoustics, assemble, spell
from oido.compiler.assembly import Spellings
from oido.corpora import Recording, load_recordings, read_corpus
from oido.errors import CorpusError, ModelError
from oido.evaluation import Inclusion, Share
from oido.files import StrPath, write_atomic
from oido.grammar import from_commands
from oido.methods.lookup import EditCosts, Lookup
from oido.methods.variants.cutting import single_words
from oido.methods.variants.selection import Policy, Production, filtered, generated
from oido.model import Model, ModelLike, as_model
from oido.progress import track
from oido.runtime.recognizer import Recognizer
from oido.text import Lexicon, format_lexicon

__all__ = ["Figures", "Learnt", "Policy", "Study", "learn_variants"]

_Takes = Sequence[tuple[Recording, Samples]]

_HELD_OUT_EVERY = 5  # speaker, or take
_TOKENS = 1000  # for the integrated search of a long list
_COST_PAIRS = 2000


@dataclass(frozen=True)
class Figures:
    """Of one lexicon, on held-out speech."""

    pronunciations: int
    inclusion: Inclusion  # of the preselection
    accuracy: Share  # of the integrated search, when it must choose

    def to_json(self) -> dict[str, Any]:
        parts = {"inclusion": self.inclusion.to_json(), "accuracy": self.accuracy.to_json()}
        return {"pronunciations": self.pronunciations, **parts}


@dataclass(frozen=True)
class Learnt:
    lexicon: Spellings
    before: Figures
    after: Figures

    def save(self, path: StrPath) -> None:
        write_atomic(path, "\n".join([*format_lexicon(self.lexicon), ""]))

    def to_json(self) -> dict[str, Any]:
        figures = {"before": self.before.to_json(), "after": self.after.to_json()}
        return {"words": len(self.lexicon), **figures}


class Study:
    """Hears each take of a single word once, so that many policies can then be tried."""

    def __init__(
        self, base: Model, lexicon: Lexicon, takes: _Takes, held_out: _Takes, progress: bool = False
    ) -> None:
        acoustics = Acoustics.of(base)
        self._acoustics = acoustics.tuned(tokens=_TOKENS)
        words = sorted({recording.text for recording, _ in takes})
        self._graph, self._numbers = from_commands(words), {w: n for n, w in enumerate(words)}
        self.canonical = spell(dict.fromkeys(words, ()), acoustics.units, lexicon)
        lookup = Lookup(self._model(self.canonical))
        found = [
            (recording.text, lookup.preselect(samples))
            for recording, samples in track(takes, "Hearing phones", len(takes), progress)
        ]
        self._productions = []
        for word, it in found:
            best, *others = [string.symbols for string in it.heard] or [()]
            self._productions.append(
                Production(word, best, it.rank_of(self._numbers[word]), others)
            )
        pairs = [(self.canonical[it.word][0], it.heard) for it in self._productions]
        self._edits = EditCosts.learn(
            list(acoustics.units.states), pairs[:: 1 + len(pairs) // _COST_PAIRS]
        )
        known = [(r.text, samples) for r, samples in held_out if r.text in self._numbers]
        if not known:
            raise CorpusError(
                f"{takes[0][0].path.parent}: the held-out speech has none of the words that are "
                "learnt. Give several takes of each word, by several speakers."
            )
        self._held_out = [(word, lookup.preselect(samples)) for word, samples in known]

    def lexicon(self, policy: Policy) -> Spellings:
        variants = generated(self._productions, self.canonical, policy)
        return filtered(self._productions, self.canonical, variants, self._edits, policy)

    def figures(self, lexicon: Spellings) -> Figures:
        """Those of a list that is compiled with it. A lexicon carries no edit costs."""
        model = self._model(lexicon)
        search = Recognizer(model, reject=False)
        right = Share.of(search.search(it.scores).text == word for word, it in self._held_out)
        return Figures(sum(map(len, lexicon.values())), self._inclusion(Lookup(model)), right)

    def inclusion_with_learnt_costs(self, lexicon: Spellings) -> Inclusion:
        """If the preselection also knew which phones are heard as which."""
        return self._inclusion(Lookup(self._model(lexicon), edits=self._edits))

    def _inclusion(self, lookup: Lookup) -> Inclusion:
        ranks = (
            lookup.match(it.scores, it.heard).rank_of(self._numbers[w]) for w, it in self._held_out
        )
        return Inclusion(len(self._numbers), tuple(ranks))

    def _model(self, lexicon: Spellings) -> Model:
        return assemble(self._acoustics, self._graph, lexicon)


def learn_variants(
    corpus: StrPath | Sequence[Recording],
    base: ModelLike = "en",
    *,
    held_out: StrPath | Sequence[Recording] | None = None,
    lexicons: Sequence[StrPath] = (),
    policy: Policy | None = None,
    progress: bool = False,
) -> Learnt:
    """The corpus has words said alone, or sentences, which are cut into theirs.

    With nothing `held_out`, every fifth speaker is or, of fewer than five, every fifth take.
    """
    base = as_model(base)
    acoustics = Acoustics.of(base)
    if acoustics.units.kind != "phone":
        raise ModelError(f"{base.name}: its units are not phones. Give a base such as `en`.")
    lexicon = Lexicon(acoustics.units.language, lexicons)

    def words_in(source: StrPath | Sequence[Recording], split: Any) -> _Takes:
        listed = read_corpus(source, split) if isinstance(source, str | os.PathLike) else source
        speech = load_recordings(listed, base.sample_rate, progress=progress)
        if not (takes := list(single_words(speech, acoustics, lexicon, base.sample_rate))):
            raise CorpusError("The corpus holds no words that can be heard. Check its transcripts.")
        return takes

    takes = words_in(corpus, "train")
    takes, held = _split(takes) if held_out is None else (takes, words_in(held_out, "test"))
    study = Study(base, lexicon, takes, held, progress)
    learnt = study.lexicon(policy or Policy())
    return Learnt(learnt, study.figures(study.canonical), study.figures(learnt))


def _split(takes: _Takes) -> tuple[_Takes, _Takes]:
    speakers, groups = np.unique([str(r.speaker) for r, _ in takes], return_inverse=True)
    if len(speakers) < _HELD_OUT_EVERY:
        groups = np.arange(len(takes))
    held = groups % _HELD_OUT_EVERY == _HELD_OUT_EVERY - 1
    pairs = list(zip(takes, held, strict=True))
    return [take for take, out in pairs if not out], [take for take, out in pairs if out]
