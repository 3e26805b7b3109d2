"""A text sensor of the latest command."""

import esphome.codegen as cg
import esphome.config_validation as cv
from esphome.components import text_sensor

from .const import CONF_OIDO_ID, DOMAIN, Config, Oido

DEPENDENCIES = [DOMAIN]
CONFIG_SCHEMA = text_sensor.text_sensor_schema(icon="mdi:microphone-message").extend(
    {cv.GenerateID(CONF_OIDO_ID): cv.use_id(Oido)}
)


async def to_code(config: Config) -> None:
    parent = await cg.get_variable(config[CONF_OIDO_ID])
    cg.add(parent.add_text_sensor(await text_sensor.new_text_sensor(config)))
