"""Oído for ESPHome: a wake phrase and commands, typed in the YAML and heard on the device."""

import esphome.codegen as cg
import esphome.config_validation as cv
from esphome.components import microphone, ota
from esphome.const import (
    CONF_ID,
    CONF_MICROPHONE,
    CONF_MODEL,
    CONF_SENSITIVITY,
    CONF_THEN,
    CONF_TRIGGER_ID,
)
from esphome.cpp_generator import MockObj, TemplateArgsType

from esphome import automation

from . import const
from .actions import SENSITIVITY
from .const import DOMAIN, Config, Oido, oido_ns
from .core_files import write_core
from .model_file import ModelFile
from .vocabulary import Vocabulary, names_in, vocabulary_of, with_vocabulary

DEPENDENCIES = ["microphone"]
MULTI_CONF = True

_MICROPHONE_RATE = 16000
_BYTES_PER_LINE = 32
_WAKE_VARIABLES: TemplateArgsType = [(cg.std_string, "wake_word")]
_COMMAND_VARIABLES: TemplateArgsType = [
    (cg.std_string, "text"),
    (cg.std_string, "intent"),
    (oido_ns.class_("Slots"), "slots"),
    (cg.int_, "score"),
]
_WAKE_TRIGGER, _COMMAND_TRIGGER = (
    {cv.GenerateID(CONF_TRIGGER_ID): cv.declare_id(oido_ns.class_(name, automation.Trigger))}
    for name in ("WakeTrigger", "CommandTrigger")
)


def _phrase(value: object) -> str:
    if isinstance(value, bool):
        raise cv.Invalid("YAML reads yes, no, on and off as true or false. Put the word in quotes")
    text: str = cv.string(value)
    if not text.strip():
        raise cv.Invalid("There are no words here. Type what is to be said")
    return text


_PHRASES = cv.All(cv.ensure_list(_phrase), cv.Length(min=1))
_COMMAND = cv.All(
    # One with no actions of its own is still heard, by `on_command` and the text sensor.
    cv.Schema({cv.Optional(CONF_THEN, default=[]): cv.valid}, extra=cv.ALLOW_EXTRA),
    automation.validate_automation(
        {
            **_COMMAND_TRIGGER,
            cv.Optional(const.CONF_SAY): _PHRASES,
            cv.Optional(const.CONF_INTENT): _PHRASES,
        },
        cv.has_exactly_one_key(const.CONF_SAY, const.CONF_INTENT),
        single=True,
    ),
)
CONFIG_SCHEMA = cv.All(
    cv.Schema(
        {
            cv.GenerateID(): cv.declare_id(Oido),
            cv.Optional(CONF_MICROPHONE, default={}): microphone.microphone_source_schema(),
            cv.Optional(const.CONF_WAKE): _phrase,
            cv.Optional(const.CONF_WAKE_WINDOW): cv.positive_time_period_milliseconds,
            cv.Optional(const.CONF_COMMANDS, default=[]): cv.ensure_list(_COMMAND),
            cv.Optional(const.CONF_GRAMMAR): cv.file_,
            cv.Optional(const.CONF_LANGUAGE): cv.one_of("en", "es", lower=True),
            cv.Optional(const.CONF_LEXICON): cv.ensure_list(cv.file_),
            cv.Optional(const.CONF_FALSE_ALARMS): cv.positive_not_null_float,
            cv.Optional(CONF_MODEL): cv.file_,
            cv.Optional(CONF_SENSITIVITY, default=50): SENSITIVITY,
            cv.Optional(const.CONF_AUTO_START, default=True): cv.boolean,
            cv.Optional(const.CONF_ON_WAKE): automation.validate_automation(_WAKE_TRIGGER),
            cv.Optional(const.CONF_ON_COMMAND): automation.validate_automation(_COMMAND_TRIGGER),
        }
    ).extend(cv.COMPONENT_SCHEMA),
    with_vocabulary,
)

FINAL_VALIDATE_SCHEMA = cv.Schema(
    {
        cv.Required(CONF_MICROPHONE): microphone.final_validate_microphone_source_schema(
            DOMAIN, sample_rate=_MICROPHONE_RATE
        )
    },
    extra=cv.ALLOW_EXTRA,
)


def _in_flash(model: ModelFile, name: str) -> cg.RawExpression:
    """Declares the model's bytes, and gives its `oido_model_t`."""
    data = model.data
    rows = (data[at : at + _BYTES_PER_LINE] for at in range(0, len(data), _BYTES_PER_LINE))
    listed = ",\n".join(",".join(map(str, row)) for row in rows)
    cg.add_global(cg.RawStatement(f"static const uint8_t OIDO_ROM {name}[] = {{\n{listed}}};"))
    stages = ", ".join(f"&{stage}" if stage else "nullptr" for stage in model.stages())
    return cg.RawExpression(f"oido_model_t{{{name}, sizeof {name}, {stages}}}")


async def _add_automations(var: MockObj, config: Config, vocabulary: Vocabulary) -> None:
    for conf in config.get(const.CONF_ON_WAKE, []):
        trigger = cg.new_Pvariable(conf[CONF_TRIGGER_ID])
        cg.add(var.add_wake_trigger(trigger))
        await automation.build_automation(trigger, _WAKE_VARIABLES, conf)
    commands = [(it, vocabulary.labels_of(names_in(it))) for it in config[const.CONF_COMMANDS]]
    for conf, labels in commands + [(it, []) for it in config.get(const.CONF_ON_COMMAND, [])]:
        trigger = cg.new_Pvariable(conf[CONF_TRIGGER_ID])
        cg.add(var.add_command_trigger(trigger, labels))
        await automation.build_automation(trigger, _COMMAND_VARIABLES, conf)


async def to_code(config: Config) -> None:
    vocabulary = vocabulary_of(config[CONF_ID])
    write_core()
    ota.request_ota_state_listeners()
    source = await microphone.microphone_source_to_code(config[CONF_MICROPHONE])
    model = _in_flash(vocabulary.model, f"{config[CONF_ID].id}_model_data")
    var = cg.new_Pvariable(config[CONF_ID], source, model, len(vocabulary.model.labels))
    await cg.register_component(var, config)
    cg.add(var.set_sensitivity(config[CONF_SENSITIVITY]))
    cg.add(var.set_wake_phrase(vocabulary.wake))
    if vocabulary.wake_label is not None:
        cg.add(var.set_wake_label(vocabulary.wake_label))
    if config[const.CONF_AUTO_START]:
        cg.add(var.start())
    await _add_automations(var, config, vocabulary)
