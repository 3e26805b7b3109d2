"""`train`, `info`, `export` and `models`."""

import os
import shutil
import zlib
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

import oido
from oido.cli import options, terminal
from oido.files import check_writable


class Scorer(str, Enum):
    TABLES = "tables"
    NET = "net"
    GMM = "gmm"


class Units(str, Enum):
    WORD = "word"
    LETTER = "letter"
    PHONE = "phone"
    SYLLABLE = "syllable"
    DEMISYLLABLE = "demisyllable"


class Front(str, Enum):
    MEL = "mel"
    LPC = "lpc"
    PLP = "plp"


class Preset(str, Enum):
    BONAFONTE = "bonafonte"
    OROPEZA = "oropeza"


class Start(str, Enum):
    FLAT = "flat"
    ENERGY = "energy"
    ERO = "ero"


class ExportFormat(str, Enum):
    C = "c"
    CMAKE = "cmake"
    ARDUINO = "arduino"
    MICROPYTHON = "micropython"


def train(
    corpora: Annotated[
        list[Path],
        Argument(
            metavar="CORPUS...",
            help="Labelled recordings, such as a folder with a subfolder for each command.",
        ),
    ],
    output: options.Output,
    scorer: Annotated[
        Scorer | None, Option(help="How frames are scored; by default, tables.")
    ] = None,
    units: Annotated[
        Units | None, Option(help="Learn these from transcripts, and not whole commands.")
    ] = None,
    lang: Annotated[
        str | None, Option(metavar="CODE", help="The language: en, es, es-ES or es-419.")
    ] = None,
    front: Annotated[Front | None, Option(help="The kind of cepstra; by default, mel.")] = None,
    preset: Annotated[Preset | None, Option(help="The settings of a published system.")] = None,
    start: Annotated[
        Start | None, Option(help="Find the units by Baum-Welch, or start from `segment`.")
    ] = None,
    bare_units: Annotated[
        bool, Option("--bare-units", help="Listen for strings of units, and not for words.")
    ] = False,
    base: Annotated[
        str | None, Option(metavar="MODEL", help="Train this model further, such as en.")
    ] = None,
    grammar: Annotated[
        Path | None, Option(metavar="FILE", help="Listen for this, and not for the corpus's text.")
    ] = None,
    lexicon: options.Lexicons = None,
    semi_continuous: Annotated[
        bool, Option("--semi-continuous", help="For gmm: share the Gaussians among all states.")
    ] = False,
    background: Annotated[
        list[Path] | None, Option(metavar="PATH", help="Speech to ignore. May be repeated.")
    ] = None,
    noise: Annotated[
        list[Path] | None, Option(metavar="PATH", help="Noises to train in. May be repeated.")
    ] = None,
    rooms: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="Measured impulse responses to train in. May be repeated."),
    ] = None,
    false_alarms: Annotated[
        float, Option(metavar="N", help="False alarms an hour to allow in running speech.")
    ] = 10,
    false_accepts: Annotated[
        float, Option(metavar="SHARE", help="The share of other words to allow as commands.")
    ] = 0.03,
    board: Annotated[
        str | None, Option("--board", metavar="BOARD", help="Make a model that fits this board.")
    ] = None,
    max_bytes: Annotated[
        int | None, Option(min=1, metavar="N", help="The most flash that the model may take.")
    ] = None,
    description: Annotated[
        str | None, Option(metavar="TEXT", help="A note to keep in the model.")
    ] = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    cache: Annotated[
        Path | None, Option(metavar="DIR", help="Keep features here, for later trainings too.")
    ] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Augment on this Dask scheduler's workers.")
    ] = None,
) -> None:
    """Train a model on recordings of commands, or on transcribed speech."""
    from oido.firmware import training_budgets
    from oido.resources import cache_folder
    from oido.training import SEMI_CONTINUOUS

    check_writable(output)
    if semi_continuous and scorer != Scorer.GMM:
        raise BadParameter("needs --scorer gmm.", param_hint="--semi-continuous")
    kind = scorer and scorer.value
    # It is kept only until this output is written.
    scratch = cache_folder() / f"training-{zlib.crc32(os.fsencode(output.absolute())):08x}"
    model = oido.train(
        corpora,
        scorer=kind,
        units=units and units.value,
        language=lang,
        front=front and front.value,
        preset=preset and preset.value,
        start=start and start.value,
        bare_units=bare_units,
        base=base,
        grammar=grammar,
        lexicons=lexicon or (),
        settings=SEMI_CONTINUOUS if semi_continuous else None,
        background=background or (),
        noise=noise or (),
        rooms=rooms or (),
        false_alarms=false_alarms,
        false_accepts=false_accepts,
        seed=seed,
        jobs=jobs,
        cache=cache or scratch,
        cluster=cluster,
        **training_budgets(
            board, max_bytes, oido.Model.load(base).scorer if base else kind or "tables"
        ),
        description=description,
        progress=terminal.shows_progress(),
    )
    model.save(output)
    shutil.rmtree(scratch, ignore_errors=True)
    terminal.say(terminal.plain(f"Wrote {output}: {_summary(model)}"))


def info(model: options.Model, json: options.Json = False) -> None:
    """Show a model's commands, sizes and training record."""
    facts = oido.Model.load(model).info()
    if json:
        terminal.say_json(facts)
    else:
        terminal.say_table(list(_fact_rows(facts)))


def export(
    model: options.Model,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    format: Annotated[
        ExportFormat, Option(help="C sources, a CMake or Arduino library, or a MicroPython module.")
    ] = ExportFormat.C,
    name: Annotated[
        str | None, Option("--name", metavar="NAME", help="The model's name in C.")
    ] = None,
    arch: Annotated[
        str | None,
        Option(
            "--arch", metavar="ARCH", help="For MicroPython: armv6m, armv7emsp, rv32imc or x64."
        ),
    ] = None,
    wake: options.Wake = None,
    wake_window: options.WakeWindow = 5,
) -> None:
    """Write a model and the recognizer, for firmware of your own."""
    for path in oido.export_model(
        options.load(model, wake, wake_window), format.value, output, name, arch=arch
    ):
        terminal.say(terminal.plain(path))


def models(json: options.Json = False) -> None:
    """List the ready models."""
    ready = {name: oido.Model.load(name) for name in oido.ready_models()}
    if json:
        for name, model in ready.items():
            terminal.say_json({"name": name, **model.info()})
    else:
        terminal.say_table(
            [[name, f"{m.sample_rate} Hz", _summary(m)] for name, m in ready.items()]
        )


def _summary(model: "oido.Model") -> str:
    """Its commands or, if it hears sentences, what it is for."""
    described = model.training_record.get("description")
    labels = (
        "" if described and (model.has_intents or model.is_tiny_base) else ", ".join(model.labels)
    )
    return labels or str(described or "a base for `oido compile`")


def _fact_rows(facts: dict[str, Any], indent: str = "") -> Iterator[tuple[str, object]]:
    for key, value in facts.items():
        name = indent + key.replace("_", " ")
        if isinstance(value, dict):
            yield name, ""
            yield from _fact_rows(value, indent + "  ")
        elif isinstance(value, list | tuple):
            yield name, ", ".join(map(str, value))
        elif value is not None:
            yield name, value
