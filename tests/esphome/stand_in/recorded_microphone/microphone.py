import esphome.codegen as cg
import esphome.config_validation as cv
from esphome.components import audio, microphone

Recorded = cg.esphome_ns.class_("RecordedMicrophone", microphone.Microphone, cg.Component)


def with_limits(config):
    rate = config["sample_rate"]
    audio.set_stream_limits(32, 32, 1, 1, rate, rate)(config)
    return config


CONFIG_SCHEMA = cv.All(
    microphone.MICROPHONE_SCHEMA.extend(
        {
            cv.GenerateID(): cv.declare_id(Recorded),
            cv.Optional("sample_rate", default=16000): cv.int_,
            cv.Optional("wait_while", default="return false;"): cv.returning_lambda,
        }
    ),
    with_limits,
)


async def to_code(config):
    var = cg.new_Pvariable(config["id"], config["id"].id)
    await cg.register_component(var, config)
    await microphone.register_microphone(var, config)
    cg.add(var.wait_while(await cg.process_lambda(config["wait_while"], [], return_type=bool)))
