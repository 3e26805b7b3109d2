"""The choices that shape a tiny base, and its training."""

from dataclasses import dataclass, field

from oido.model.sections import FrontEnd


@dataclass(frozen=True)
class TinySettings:
    """The defaults were chosen on speakers held out of the training sets."""

    front: FrontEnd = field(default_factory=FrontEnd)
    channel_cepstra: int = 4  # how many are normalised for the microphone
    streams: int = 18
    codes: int = 16
    backgrounds: int = 16
    # A phone gets a state for each such stretch. `compile` takes the finest that fits.
    state_seconds: tuple[float, ...] = (0.042, 0.058, 0.085, 0.12)

    phrases: int = 200_000  # to cut from the speech, each in a scene of its own
    harshness: float = 0.5  # from 0 to 1: how often one is noisy, coloured or reverberant
    held_out_share: float = 0.05

    embedding: int = 32
    width: int = 384
    steps: int = 14_000
    list_clips: int = 56  # in each half of a batch; their phrases make its list
    learning_rate: float = 0.002
    weight_decay: float = 0.05
    margin: float = 3.0
    dropout: float = 0.05  # of the streams
    context_dropout: float = 0.1  # for each place that a symbol lies from the state's own
