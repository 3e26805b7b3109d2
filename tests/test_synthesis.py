import numpy as np
import pytest

from oido.errors import AudioError
from oido.synthesis import Voice, synthesize, voices


def test_voices_are_seeded_and_distinct():
    assert voices(50) == voices(50) != voices(50, seed=1)
    assert len({voice.variant for voice in voices(50)}) == 50


@pytest.mark.parametrize(("language", "text"), [("en", "lights on"), ("es", "ñandú"), ("fr", "où")])
def test_every_voice_speaks_without_clipping(language, text):
    for voice in voices(60, language):
        samples = synthesize(text, voice, 8000)
        assert 0.05 < len(samples) / 8000 < 2
        assert 1000 < np.abs(samples.astype(int)).max() < 32767


def test_speed_and_pitch_are_heeded():
    slow, fast = (synthesize("open the door", Voice(words_per_minute=n), 8000) for n in (100, 200))
    assert len(slow) > 1.5 * len(fast)

    def period(pitch):
        vowel = synthesize("ah", Voice(pitch=pitch), 8000)[400:1200].astype(float)
        likeness = np.correlate(vowel, vowel, "full")[len(vowel) + 29 :]
        return 30 + np.argmax(likeness > 0.6 * likeness.max())  # the first peak, not a multiple

    assert period(20) > 1.3 * period(80)


def test_what_was_said_before_changes_nothing():
    forward = [synthesize("stop", voice, 8000).tolist() for voice in voices(8)]
    assert forward[::-1] == [synthesize("stop", voice, 8000).tolist() for voice in voices(8)[::-1]]


def test_what_cannot_be_spoken():
    with pytest.raises(AudioError, match="zz: eSpeak NG has no such language"):
        synthesize("go", Voice("zz"), 8000)
    with pytest.raises(AudioError, match="nothing to say"):
        synthesize(" ", Voice(), 8000)
