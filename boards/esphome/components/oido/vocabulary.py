"""The model that a configuration asks for, and which of its labels each command stands for."""

import logging
from dataclasses import dataclass, field
from pathlib import Path

import esphome.config_validation as cv
from esphome.const import CONF_ID, CONF_MODEL
from esphome.core import CORE, ID

from . import const
from .const import Config
from .model_file import ModelFile, plain

_LOGGER = logging.getLogger(__name__)
_COMPILING = (
    const.CONF_GRAMMAR,
    const.CONF_LANGUAGE,
    const.CONF_LEXICON,
    const.CONF_FALSE_ALARMS,
    const.CONF_WAKE_WINDOW,
)
_LABELS_SHOWN = 12
_NOT_INSTALLED = (
    "Typed commands need the Python package `oido` beside ESPHome, and it cannot be imported "
    "({}). Where you cannot install it, as in Home Assistant's add-on, run "
    '`oido compile commands.txt --wake "..." -o home.oido` on a PC, put that file beside this '
    "one, and add `model: home.oido`"
)


@dataclass
class Vocabulary:
    model: ModelFile
    wake: str
    templates: dict[str, list[str]] = field(default_factory=dict)  # the labels of each `say`

    @property
    def wake_label(self) -> int | None:
        """A model with no window reports the phrase as it does any command."""
        return self.model.label_of(self.wake) if self.wake and not self.model.wake else None

    def labels_of(self, names: list[str]) -> list[int]:
        return [self._label(text) for name in names for text in self.templates.get(name, [name])]

    def _label(self, text: str) -> int:
        if (label := self.model.label_of(text)) is not None:
            return label
        known = self.model.labels
        shown = ", ".join(map(repr, known[:_LABELS_SHOWN])) + ", ..." * (len(known) > _LABELS_SHOWN)
        raise cv.Invalid(f"The model has no command or rule {text!r}. Choose from: {shown}")


def names_in(command: Config) -> list[str]:
    names: list[str] = command.get(const.CONF_SAY) or command[const.CONF_INTENT]
    return names


def vocabulary_of(id_: ID) -> Vocabulary:
    made: list[tuple[ID, Vocabulary]] = CORE.data[const.DOMAIN]
    return next(vocabulary for its_id, vocabulary in made if its_id.id == id_.id)


def with_vocabulary(config: Config) -> Config:
    """A validator, so that a fault is shown at its line of the YAML."""
    vocabulary = _loaded(config) if CONF_MODEL in config else _compiled(config)
    for at, command in enumerate(config[const.CONF_COMMANDS]):
        with cv.prepend_path([const.CONF_COMMANDS, at]):
            labels = vocabulary.labels_of(names_in(command))
            if plain(vocabulary.wake) in (plain(vocabulary.model.labels[it]) for it in labels):
                raise cv.Invalid("The wake phrase is no command. Put its actions under `on_wake`")
    if const.CONF_ON_WAKE in config and not vocabulary.wake:
        raise cv.Invalid("There is no wake phrase. Add `wake`", [const.CONF_ON_WAKE])
    # An id that ESPHome makes up has no name yet, so it cannot be a key.
    CORE.data.setdefault(const.DOMAIN, []).append((config[CONF_ID], vocabulary))
    return config


def _loaded(config: Config) -> Vocabulary:
    for key in _COMPILING:
        if key in config:
            raise cv.Invalid(
                f"`model` is compiled already. Leave out `{key}`, and give it to `oido compile`",
                [key],
            )
    path: Path = CORE.relative_config_path(config[CONF_MODEL])
    try:
        model = ModelFile(path.read_bytes())
    except OSError as error:
        raise cv.Invalid(f"{path}: cannot be read ({error.strerror})", [CONF_MODEL]) from error
    except ValueError as error:
        raise cv.Invalid(f"{path}: {error}", [CONF_MODEL]) from error
    wake = config.get(const.CONF_WAKE, model.wake)
    is_only_command = [*map(plain, model.labels)] == [plain(wake)]
    if plain(wake) != plain(model.wake) and not is_only_command:
        raise cv.Invalid(
            f"{path}: does not wake at {wake!r}. Compile it again with --wake", [const.CONF_WAKE]
        )
    return Vocabulary(model, wake)


def _compiled(config: Config) -> Vocabulary:
    typed = [text for it in config[const.CONF_COMMANDS] for text in it.get(const.CONF_SAY, [])]
    grammar, wake = config.get(const.CONF_GRAMMAR), config.get(const.CONF_WAKE)
    if not (typed or grammar or wake):
        raise cv.Invalid("There is nothing to hear. Add `commands`, `wake`, `grammar` or `model`")
    try:
        from oido.compiler import compile_grammar
        from oido.errors import OidoError
        from oido.grammar import from_lines
        from oido.text.lists import Line
    except ImportError as error:
        raise cv.Invalid(_NOT_INSTALLED.format(error)) from error

    lines = [] if grammar else [Line(f"say: {text}", text) for text in dict.fromkeys(typed)]
    options = {}
    if const.CONF_WAKE_WINDOW in config:
        options["wake_window"] = config[const.CONF_WAKE_WINDOW].total_milliseconds / 1000
    try:
        templates = {it.text: [*from_lines([it], folder=CORE.config_dir).labels] for it in lines}
        compiled = compile_grammar(
            from_lines(lines, folder=CORE.config_dir) if lines else grammar,
            config.get(const.CONF_LANGUAGE, "en"),
            lexicons=config.get(const.CONF_LEXICON, []),
            wake=wake,
            false_alarms=config.get(const.CONF_FALSE_ALARMS),
            **options,
        )
    except OidoError as error:
        raise cv.Invalid(str(error)) from error

    for word, phones in compiled.guessed.items():
        _LOGGER.warning("%r was taken as %s. `lexicon` corrects it.", word, " ".join(phones))
    for first, second, _ in compiled.alike:
        _LOGGER.warning("%r and %r sound alike. Reword one.", first, second)
    for text, *_ in compiled.unsafe:
        _LOGGER.warning("%r is so short that talk sets it off. Add a word, or `wake`.", text)
    return Vocabulary(ModelFile(compiled.model.chip_bytes), wake or "", templates)
