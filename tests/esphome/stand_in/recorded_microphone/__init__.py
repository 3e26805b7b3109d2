"""A microphone for ESPHome's `host` platform, which plays a file."""

import esphome.config_validation as cv
from esphome.components import audio

# Every microphone loads `audio`, which refuses any platform but the ESP32, for its codecs' sake.
audio.CONFIG_SCHEMA = cv.Schema({})
audio.to_code = None
audio.AUTO_LOAD = []
