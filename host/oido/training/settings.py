"""The choices that shape a model and its training."""

from dataclasses import dataclass, field

from oido.sections import FrontEnd


@dataclass(frozen=True)
class Settings:
    """The defaults were chosen on speakers held out of the training sets."""

    front: FrontEnd = field(default_factory=FrontEnd)

    streams: int = 18
    codes: int = 16  # in each stream's codebook; a power of two
    state_seconds: float = 0.04  # a word gets a state for each such stretch of its usual length
    backgrounds: int = 8  # pdfs for silence and other sounds, at least

    baum_welch_passes: int = 6

    augmented_clips: int = 160_000  # in all, within the limits below
    least_copies: int = 4
    most_copies: int = 60

    mmi_rounds: int = 12  # at most; 0 leaves the Baum-Welch tables as they are
    acoustic_scale: float = 0.03  # of the Baum-Welch log likelihoods, where MMI starts
    margin: float = 3.0
    dropout: float = 0.15
    learning_rate: float = 0.002
    pull: float = 0.1  # toward the Baum-Welch tables
    entry_limit: float = 0.3  # of a table entry, in log odds: the range that 4 bits will cover

    held_out_share: float = 0.1
    hangover_seconds: float = 0.1  # of quiet after a command, before it is reported
