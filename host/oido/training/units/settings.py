"""The choices that shape a model of units, and its training."""

from dataclasses import dataclass, replace

from oido.compiler import Tuning
from oido.model.sections import FrontEnd

# Its peak falls slowly, so that a voice is known to be quieter than the one before.
_FRONT = FrontEnd(16000, 512, 256, bands=32, cepstra=22, range_db=46, peak_decay_db_per_second=5)
_CEPSTRAL_FRONT = FrontEnd(16000, 512, 256, bands=24, cepstra=12, range_db=46)
_LIKELIHOOD_TUNING = Tuning(
    language_weight=0.7, word_penalty=2, beam=20, tokens=600, garbage_per_second=200
)


@dataclass(frozen=True)
class SentenceSettings:
    """The defaults, for `tables`, were chosen on speakers held out of the training sets."""

    front: FrontEnd = _CEPSTRAL_FRONT
    start: str = "flat"  # or from the segmenter's syllables, by "energy" or with "ero" too
    stacked_frames: int = 1  # in each step of the search
    state_seconds: float = 0.04  # a unit longer than a phone gets a state for each such stretch
    backgrounds: int = 8  # pdfs for silence and noises
    tied_pdfs: int = 400  # the most that phones in context may have

    scene_hours: float = 4  # of augmented speech to make, within the limits on copies
    least_copies: int = 2
    most_copies: int = 40
    harshness: float = 0.5  # from 0 to 1: how often a copy is noisy, coloured or reverberant
    excerpt_share: float = 0  # of the copies give a word or a few too, as if said alone
    held_out_share: float = 0.05
    slack_seconds: float = 0.064  # how far a unit may move from where the aligner put it

    baum_welch_passes: int = 4
    acoustic_scale: float = 0.08  # of their log likelihoods: frames are far from independent
    epochs: float = 3  # of discriminative training, over all copies
    least_steps: int = 300
    batch_steps: int = 3600
    learning_rate: float = 0.004
    frame_loss_weight: float = 0.1  # of the cross-entropy by frame, beside MMI
    boost: float = 0.1  # the margin by which the right pdf must win each frame

    # Of tables: many small codebooks, each of a pair of dimensions; or "whole", with one each for
    # the cepstra, their deltas and the energy's; or the like, with LPC spectra, by "itakura".
    codebooks: str = "pairs"
    streams: int = 18  # of pairs; "itakura" has three at most
    codes: int = 16
    dropout: float = 0.15
    entry_limit: float = 0.3  # of a table entry, in nats: the range that 4 bits will cover

    gaussians: int = 8  # for each pdf of a gmm, at most
    shared_gaussians: int = 0  # for each stream; if any, the gmm is semi-continuous

    width: int = 104  # of a net; a multiple of 8
    blocks: int = 9
    delay_steps: int = 6  # how far a net looks ahead
    weight_decay: float = 0.02

    tuning: Tuning = _LIKELIHOOD_TUNING

    @property
    def step_seconds(self) -> float:
        return self.front.hop_seconds * self.stacked_frames


SENTENCE_DEFAULTS = {
    "tables": SentenceSettings(),
    "gmm": SentenceSettings(backgrounds=1, scene_hours=3, harshness=0.2, baum_welch_passes=10),
    "net": SentenceSettings(
        front=_FRONT,
        stacked_frames=2,
        state_seconds=0.08,
        backgrounds=1,
        scene_hours=160,
        most_copies=30,
        harshness=1,
        excerpt_share=0.5,
        epochs=4.5,
        learning_rate=0.01,
        frame_loss_weight=0.25,
        boost=0,
        tuning=Tuning(beam=20, tokens=128, verified_share=0.6),
    ),
}
SEMI_CONTINUOUS = replace(
    SENTENCE_DEFAULTS["gmm"],
    backgrounds=8,
    shared_gaussians=256,
    acoustic_scale=0.15,
    baum_welch_passes=5,
)
FINE_TUNING = replace(
    SENTENCE_DEFAULTS["net"], scene_hours=12, harshness=0.7, epochs=3, learning_rate=0.002
)
