"""The actions and conditions."""

import esphome.codegen as cg
import esphome.config_validation as cv
from esphome.const import CONF_ID, CONF_SENSITIVITY
from esphome.core import ID, EsphomeError
from esphome.cpp_generator import MockObj, TemplateArgsType

from esphome import automation

from .const import CONF_RULES, Config, Oido, oido_ns
from .vocabulary import vocabulary_of

SENSITIVITY = cv.int_range(0, 100)
_PARENT = {cv.GenerateID(): cv.use_id(Oido)}
_NO_OPTIONS = automation.maybe_simple_id(_PARENT)
_RULES = cv.maybe_simple_value(
    {**_PARENT, cv.Required(CONF_RULES): cv.ensure_list(cv.string)}, key=CONF_RULES
)
_NEW_SENSITIVITY = cv.maybe_simple_value(
    {**_PARENT, cv.Required(CONF_SENSITIVITY): cv.templatable(SENSITIVITY)}, key=CONF_SENSITIVITY
)


async def _parented(
    config: Config,
    id_: ID,
    template: cg.TemplateArguments,
    _: TemplateArgsType,
    *more: list[int] | bool,
) -> MockObj:
    var = cg.new_Pvariable(id_, template, *more)
    await cg.register_parented(var, config[CONF_ID])
    return var


async def _set_sensitivity(
    config: Config, id_: ID, template: cg.TemplateArguments, args: TemplateArgsType
) -> MockObj:
    var = await _parented(config, id_, template, args)
    cg.add(var.set_sensitivity(await cg.templatable(config[CONF_SENSITIVITY], args, cg.int_)))
    return var


def _labels(config: Config) -> list[int]:
    """Only now is it known which `oido` an action means."""
    vocabulary = vocabulary_of(config[CONF_ID])
    if not vocabulary.model.has_rules:
        raise EsphomeError("oido: the model has no rules to switch. Make it with `oido compile`.")
    try:
        return vocabulary.labels_of(config[CONF_RULES])
    except cv.Invalid as error:
        raise EsphomeError(f"oido.enable or oido.disable: {error}") from error


async def _enable(
    config: Config, id_: ID, template: cg.TemplateArguments, args: TemplateArgsType
) -> MockObj:
    return await _parented(config, id_, template, args, _labels(config), True)


async def _disable(
    config: Config, id_: ID, template: cg.TemplateArguments, args: TemplateArgsType
) -> MockObj:
    return await _parented(config, id_, template, args, _labels(config), False)


for _name, _class, _schema, _to_code in (
    ("start", "StartAction", _NO_OPTIONS, _parented),
    ("stop", "StopAction", _NO_OPTIONS, _parented),
    ("set_sensitivity", "SetSensitivityAction", _NEW_SENSITIVITY, _set_sensitivity),
    ("enable", "SwitchRulesAction", _RULES, _enable),
    ("disable", "SwitchRulesAction", _RULES, _disable),
):
    _action = oido_ns.class_(_class, automation.Action)
    automation.register_action(f"oido.{_name}", _action, _schema, synchronous=True)(_to_code)

for _name, _class in (("is_listening", "IsListeningCondition"), ("is_awake", "IsAwakeCondition")):
    _condition = oido_ns.class_(_class, automation.Condition)
    automation.register_condition(f"oido.{_name}", _condition, _NO_OPTIONS)(_parented)
