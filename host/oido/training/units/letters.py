"""For spelled speech: each letter's own silences, and how letters are confused."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from oido.compiler import Acoustics
from oido.compiler.directory import assemble_directory, letter_spellings
from oido.methods.lookup import EditCosts, Lookup
from oido.model.sections.units import silences_of
from oido.text import Lexicon
from oido.training.augmentation.sound import centred, gain, pcm, rms
from oido.training.data.utterances import Utterance
from oido.training.units.alignment import Aligned, SaidWord

_SILENCE_SECONDS = (0.04, 0.1)  # the least and the most that is a letter's own
_LEAST_SPELLINGS = 50
_SNR_DB = 5


def with_own_silences(aligned: Sequence[Aligned], rate: int) -> list[Aligned]:
    """Each word takes the near part of the pause on either side, where there is one."""
    least, most = (round(seconds * rate) for seconds in _SILENCE_SECONDS)

    def widened(word: SaidWord, before: int, after: int) -> SaidWord:
        units, edges, (opening, closing) = word.units, word.edges, silences_of(word.units[0])
        if (room := min(most, (edges[0] - before) // 2)) >= least:
            units, edges = (opening, *units), (edges[0] - room, *edges)
        if (room := min(most, (after - edges[-1]) // 2)) >= least:
            units, edges = (*units, closing), (*edges, edges[-1] + room)
        return SaidWord(word.text, units, edges)

    def in_context(each: Aligned) -> Aligned:
        ends = [0, *(word.edges[-1] for word in each.words)]
        starts = [*(word.edges[0] for word in each.words[1:]), len(each.utterance.samples)]
        return replace(each, words=list(map(widened, each.words, ends, starts)))

    return list(map(in_context, aligned))


def letter_confusions(
    utterances: Sequence[Utterance], acoustics: Acoustics, lexicon: Lexicon
) -> EditCosts | None:
    """From the utterances that are all letters, if there are enough of those.

    They are heard in noise, since a model makes few errors on the speech that it learnt from.
    """
    spelled = [u for u in utterances if all(len(w) == 1 and w.isalpha() for w in u.words)]
    if len(spelled) < _LEAST_SPELLINGS:
        return None
    spellings, rng = letter_spellings(acoustics.units, lexicon), np.random.default_rng(0)
    said = [("".join(u.words).upper(), centred(u.samples)) for u in spelled]
    said = [(letters, sound) for letters, sound in said if set(letters) <= spellings.keys()]
    alphabet = {letter: letter for letters, _ in said for letter in letters}
    if not alphabet:
        return None
    lookup, pairs = Lookup(assemble_directory(acoustics, alphabet, spellings), strings=1), []
    for letters, sound in said:
        noisy = pcm(
            sound + rng.standard_normal(len(sound), np.float32) * rms(sound) * gain(-_SNR_DB)
        )
        pairs += [(letters, heard.symbols) for heard in lookup.preselect(noisy).heard]
    return EditCosts.learn(list(lookup.entries.symbols), pairs)
