"""The settings of published systems, as far as the core can run them."""

from dataclasses import replace

from oido.model.sections import FrontEnd
from oido.training.units.settings import SENTENCE_DEFAULTS, SentenceSettings

# With few streams, each has to say more.
_FEW_STREAMS = replace(SENTENCE_DEFAULTS["tables"], dropout=0, learning_rate=0.01)

PRESETS: dict[str, tuple[str, SentenceSettings]] = {  # each with its units
    "bonafonte": (
        "demisyllable",
        replace(
            _FEW_STREAMS,
            front=FrontEnd(8000, 240, 120, lpc_order=8, range_db=46),
            codebooks="whole",
            codes=64,
            acoustic_scale=0.3,
            entry_limit=1.0,
        ),
    ),
    "oropeza": (
        "syllable",
        replace(
            _FEW_STREAMS,
            front=FrontEnd(16000, 384, 192, cepstra=16, lpc_order=16, range_db=36),
            codebooks="itakura",
            codes=128,
            start="ero",
            # So few streams cannot tell many noises from speech, nor learn it through them.
            backgrounds=1,
            harshness=0.1,
            scene_hours=1,
            acoustic_scale=0.3,
            entry_limit=1.2,
        ),
    ),
}
