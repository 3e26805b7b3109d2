"""The names that the YAML and the C++ use."""

from typing import Any

import esphome.codegen as cg

Config = dict[str, Any]  # as its schema has validated it

DOMAIN = "oido"

CONF_AUTO_START = "auto_start"
CONF_COMMANDS = "commands"
CONF_FALSE_ALARMS = "false_alarms"
CONF_GRAMMAR = "grammar"
CONF_INTENT = "intent"
CONF_LANGUAGE = "language"
CONF_LEXICON = "lexicon"
CONF_OIDO_ID = "oido_id"
CONF_ON_COMMAND = "on_command"
CONF_ON_WAKE = "on_wake"
CONF_RULES = "rules"
CONF_SAY = "say"
CONF_WAKE = "wake"
CONF_WAKE_WINDOW = "wake_window"

oido_ns = cg.esphome_ns.namespace("oido")
Oido = oido_ns.class_("Oido", cg.Component)
