"""A typed record for each section of a model file."""

from oido.model.sections.decision import MAX_WAKE_WORDS, Decision, Wake
from oido.model.sections.enrolled import EnrolledWords
from oido.model.sections.front import DB_PER_LEVEL, ENERGY_FEATURES, FrontEnd
from oido.model.sections.gmm import Gmm
from oido.model.sections.grammar import Grammar, Search
from oido.model.sections.graph import LONGEST_DWELL, MAX_PDFS, Arc, Graph, State
from oido.model.sections.labels import MAX_LABEL_BYTES, Labels, Names
from oido.model.sections.net import Dense, Net
from oido.model.sections.predictor import Predictor, Resolution
from oido.model.sections.preselection import Edits, Spellings
from oido.model.sections.quantizer import TAP_ONE, TAPS, Quantizer, Stream
from oido.model.sections.tables import PDF_GROUP, TABLE_LEVELS, Tables
from oido.model.sections.training import TrainingRecord
from oido.model.sections.tuning import BaseTuning, Tuning
from oido.model.sections.units import Units
from oido.model.sections.verifier import (
    NO_LABEL,
    VERIFIER_INPUTS,
    AlarmRates,
    Calibration,
    Thresholds,
    Verifier,
)

__all__ = [
    "DB_PER_LEVEL",
    "ENERGY_FEATURES",
    "LONGEST_DWELL",
    "MAX_LABEL_BYTES",
    "MAX_PDFS",
    "MAX_WAKE_WORDS",
    "NO_LABEL",
    "PDF_GROUP",
    "TABLE_LEVELS",
    "TAPS",
    "TAP_ONE",
    "VERIFIER_INPUTS",
    "AlarmRates",
    "Arc",
    "BaseTuning",
    "Calibration",
    "Decision",
    "Dense",
    "Edits",
    "EnrolledWords",
    "FrontEnd",
    "Gmm",
    "Grammar",
    "Graph",
    "Labels",
    "Names",
    "Net",
    "Predictor",
    "Quantizer",
    "Resolution",
    "Search",
    "Spellings",
    "State",
    "Stream",
    "Tables",
    "Thresholds",
    "TrainingRecord",
    "Tuning",
    "Units",
    "Verifier",
    "Wake",
]
