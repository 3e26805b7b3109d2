"""Offline voice commands for any microcontroller."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oido.audio import Raw as Raw
    from oido.audio import read_audio as read_audio
    from oido.compiler import Compiled as Compiled
    from oido.compiler import Tuning as Tuning
    from oido.compiler import compile_grammar as compile_grammar
    from oido.compiler import compile_names as compile_names
    from oido.corpora import Recording as Recording
    from oido.corpora import read_corpus as read_corpus
    from oido.demo import run_demo as run_demo
    from oido.errors import OidoError as OidoError
    from oido.evaluation import Evaluation as Evaluation
    from oido.evaluation import evaluate as evaluate
    from oido.export import export as _export
    from oido.firmware import Board as Board
    from oido.firmware import boards as boards
    from oido.firmware import build as build
    from oido.firmware import compile_for_board as compile_for_board
    from oido.firmware import flash as flash
    from oido.inference import listen as listen
    from oido.inference import open_recognizer as open_recognizer
    from oido.inference import recognize as recognize
    from oido.inference import recognize_each as recognize_each
    from oido.link import Device as Device
    from oido.methods.lookup import Lookup as Lookup
    from oido.methods.parsing import Parse as Parse
    from oido.methods.parsing import Parser as Parser
    from oido.methods.variants import learn_variants as learn_variants
    from oido.microphones.capture import record as record
    from oido.microphones.doctor import diagnose as diagnose
    from oido.microphones.enrolment import enroll as enroll
    from oido.microphones.enrolment import enroll_on as enroll_on
    from oido.microphones.monitoring import monitor as monitor
    from oido.microphones.selftest import selftest as selftest
    from oido.model import Model as Model
    from oido.model import ready_models as ready_models
    from oido.runtime.echo import EchoCanceller as EchoCanceller
    from oido.runtime.recognizer import Recognizer as Recognizer
    from oido.runtime.result import Choice as Choice
    from oido.runtime.result import Result as Result
    from oido.runtime.result import Word as Word
    from oido.runtime.store import Enrolled as Enrolled
    from oido.segmentation import segment as segment
    from oido.text import Lexicon as Lexicon
    from oido.text import syllables as syllables
    from oido.training import adapt as adapt
    from oido.training import train as train
    from oido_sim import Profile as Profile
    from oido_sim import profile as profile

    export_model = _export
    __version__: str

# Each is imported on first use, so that `oido --help` does not wait for numpy.
_HOMES = {
    "Board": "firmware.Board",
    "Choice": "runtime.result.Choice",
    "Compiled": "compiler.Compiled",
    "Device": "link.Device",
    "EchoCanceller": "runtime.echo.EchoCanceller",
    "Enrolled": "runtime.store.Enrolled",
    "Evaluation": "evaluation.Evaluation",
    "Lexicon": "text.Lexicon",
    "Lookup": "methods.lookup.Lookup",
    "Model": "model.Model",
    "OidoError": "errors.OidoError",
    "Parse": "methods.parsing.Parse",
    "Parser": "methods.parsing.Parser",
    "Profile": "oido_sim.Profile",
    "Raw": "audio.Raw",
    "Recognizer": "runtime.recognizer.Recognizer",
    "Recording": "corpora.Recording",
    "Result": "runtime.result.Result",
    "Tuning": "compiler.Tuning",
    "Word": "runtime.result.Word",
    "adapt": "training.adapt",
    "boards": "firmware.boards",
    "build": "firmware.build",
    "compile_for_board": "firmware.compile_for_board",
    "compile_grammar": "compiler.compile_grammar",
    "compile_names": "compiler.compile_names",
    "diagnose": "microphones.doctor.diagnose",
    "selftest": "microphones.selftest.selftest",
    "enroll": "microphones.enrolment.enroll",
    "enroll_on": "microphones.enrolment.enroll_on",
    "evaluate": "evaluation.evaluate",
    "export_model": "export.export",
    "flash": "firmware.flash",
    "learn_variants": "methods.variants.learn_variants",
    "listen": "inference.listen",
    "monitor": "microphones.monitoring.monitor",
    "open_recognizer": "inference.open_recognizer",
    "profile": "oido_sim.profile",
    "read_audio": "audio.read_audio",
    "read_corpus": "corpora.read_corpus",
    "ready_models": "model.ready_models",
    "recognize": "inference.recognize",
    "recognize_each": "inference.recognize_each",
    "record": "microphones.capture.record",
    "run_demo": "demo.run_demo",
    "segment": "segmentation.segment",
    "syllables": "text.syllables",
    "train": "training.train",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module, attribute = _HOMES[name].rsplit(".", 1)
        package = module if module == "oido_sim" else f"{__name__}.{module}"
        return getattr(import_module(package), attribute)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
