"""The choices that shape a model and its training."""

from dataclasses import dataclass, field

from oido.compiler.commands import HANGOVER_SECONDS, IDLE_SECONDS
from oido.model.sections import FrontEnd


@dataclass(frozen=True)
class Settings:
    """The defaults, for `tables`, were chosen on speakers held out of the training sets."""

    front: FrontEnd = field(default_factory=FrontEnd)
    channel_cepstra: int = 4  # how many are normalised for the microphone
    state_seconds: float = 0.032  # a word gets a state for each such stretch of its usual length
    backgrounds: int = 8  # pdfs for silence and other sounds, at least

    streams: int = 18
    codes: int = 16  # in each stream's codebook; a power of two
    baum_welch_passes: int = 6

    # Clips to make in all, within the limits on the copies of one take.
    command_clips: int = 120_000
    background_clips: int = 60_000
    least_copies: int = 2
    most_copies: int = 40
    harshness: float = 0.45  # from 0 to 1: how often a copy is noisy, coloured or reverberant
    near_miss_share: float = 0.4  # counterexamples made from the commands, for each copy

    rounds: int = 16  # of discriminative training, at most
    non_command_share: float = 0.55  # of each batch; half of them are mined false alarms
    margin: float = 3.0
    learning_rate: float = 0.002

    acoustic_scale: float = 0.03  # of the Baum-Welch log likelihoods, where MMI starts
    dropout: float = 0.15
    pull: float = 0.1  # toward the Baum-Welch tables
    entry_limit: float = 0.3  # of a table entry, in log odds: the range that 4 bits will cover

    width: int = 64  # of a net; a multiple of 8
    blocks: int = 6
    delay_frames: int = 6  # how far a net looks ahead
    frame_loss_weight: float = 1.0
    weight_decay: float = 0.05

    held_out_share: float = 0.1
    hangover_seconds: float = HANGOVER_SECONDS  # of quiet after a command, before it is reported
    idle_seconds: float = IDLE_SECONDS  # of a steady level, before the chip idles; 0 for never


DEFAULTS = {
    "tables": Settings(),
    "net": Settings(
        front=FrontEnd(16000, 512, 320, bands=32, cepstra=22, range_db=42),
        state_seconds=0.08,
        backgrounds=1,
        most_copies=60,
        harshness=0.8,
        rounds=28,
        held_out_share=0.08,
        non_command_share=0.4,
        learning_rate=0.008,
    ),
}
