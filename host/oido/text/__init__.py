"""Written words, and how they are said."""

from oido.text.lexicon import Lexicon, Phones, format_lexicon
from oido.text.spanish.syllables import syllables

__all__ = ["Lexicon", "Phones", "format_lexicon", "syllables"]
