"""Errors that a user can mend. Each message names the file, the cause and the remedy."""


class OidoError(Exception):
    """Base of every error that Oído raises for bad input."""


class AudioError(OidoError):
    """A recording or a microphone cannot be read."""


class CorpusError(OidoError):
    """A corpus cannot be read, or holds too little to use."""


class GrammarError(OidoError):
    """A grammar, a list of commands or a language model cannot be read, or is too large."""


class LexiconError(OidoError):
    """A lexicon cannot be read, or a word cannot be pronounced."""


class ModelError(OidoError):
    """A model is missing, damaged or unfit for the job."""


class BoardError(OidoError):
    """A board cannot be built, started or reached, or it reported a fault."""


class EnrolmentError(OidoError):
    """A word cannot be enrolled, or the enrolled words cannot be changed."""


class OutputError(OidoError):
    """A file cannot be written."""
