"""Lists of phrases, drawn at random with their clips."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from oido.compiler.tiny.network import Scores, Sounds, States, split_stress
from oido.model.sections.predictor import MARKS
from oido.training.data.clips import Clips
from oido.training.tiny.examples import Phrases
from oido.training.trellis.word_hmms import WordHmms

_SPARE_CLIPS = 1.5  # drawn for each that is needed, since some clash


def word_hmms(scores: Scores, states: States, codes: NDArray[Any]) -> WordHmms:
    hmms = WordHmms(states.lengths, len(scores.bias) - len(scores.stay), codes)
    hmms.table[:], hmms.bias[:] = scores.columns.T, scores.bias
    hmms.stay[:], hmms.skip[:], hmms.longest[:] = scores.stay, scores.skip, states.longest
    hmms.entry[:] = np.add.reduceat(scores.entry, hmms.first[:-1])
    return hmms


def spelled(sounds: Sounds) -> str:
    """Such that one phrase's is within another's if its phones are."""
    return "".join(f"<{split_stress(it)[0]}>" for it in sounds if it not in MARKS)


class Lists:
    """Draws clips, with the list of their own phrases. None says another of the list's."""

    def __init__(self, phrases: Phrases, size: int) -> None:
        self._phrases, self._size = phrases, size
        self._spelled = [*map(spelled, phrases.sounds)]
        self._is_phrase = (phrases.clips.rows["word"] >= 0).tolist()

    def draw(self, rng: np.random.Generator) -> tuple[Clips, list[Sounds]]:
        listed: dict[str, Sounds] = {}
        chosen, said = [], ""
        for at in rng.integers(len(self._spelled), size=int(self._size * _SPARE_CLIPS)).tolist():
            text, is_phrase = self._spelled[at], self._is_phrase[at]
            if not (is_phrase and text in listed):
                if (is_phrase and text in said) or any(it in text for it in listed):
                    continue
                said += f" {text}"
                if is_phrase:
                    listed[text] = self._phrases.sounds[at]
            chosen.append(at)
            if len(chosen) == self._size:
                break
        if not listed:
            return self.draw(rng)
        clips, numbers = (
            self._phrases.clips[np.array(chosen)],
            {it: n for n, it in enumerate(listed)},
        )
        clips.rows["word"] = [numbers.get(self._spelled[at], -1) for at in chosen]
        return clips, [*listed.values()]
