"""Written words, and how they are said."""

from oido.text.lexicon import Lexicon, Phones, format_lexicon

__all__ = ["Lexicon", "Phones", "format_lexicon"]
