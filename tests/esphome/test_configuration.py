"""What ESPHome makes of the examples, and of mistakes."""

import importlib.util
import json
import re
import shutil

import pytest

import oido
import tones
from oido import resources
from oido.grammar import from_commands

ESPHOME = resources.BOARDS / "esphome"
# Validates each configuration in one process, since ESPHome is slow to import.
VALIDATE = """
import json, pathlib, sys
import esphome.config_validation as cv
from esphome import loader
from esphome.core import CORE

CORE.config_path = pathlib.Path("device.yaml").absolute()
loader.install_meta_finder(pathlib.Path(sys.argv[1]))
schema = loader.get_component("oido").config_schema
for config in json.loads(sys.argv[2]):
    if config.pop("not installed", False):
        sys.modules["oido.compiler"] = None
    try:
        schema(config)
        print("valid")
    except cv.Invalid as error:
        print(error)
"""


def generated(esp_tool, example, folder):
    text = (ESPHOME / "examples" / example).read_text(encoding="utf-8")
    (folder / example).write_text(text.replace("../components", str(ESPHOME / "components")))
    esp_tool("-m", "esphome", "compile", "--only-generate", example, cwd=folder)
    (source,) = folder.glob(".esphome/build/*/src")
    assert (source / "oido_core/oido.c").exists()
    code = (source / "main.cpp").read_text(encoding="utf-8")
    listed = re.search(r"_model_data\[\] = \{(.*?)\}", code, re.DOTALL)[1]
    return code, oido.Model(bytes(map(int, listed.split(","))))


def test_the_lamp_example_joins_each_command_to_its_actions(esp_tool, tmp_path):
    code, model = generated(esp_tool, "esp32-s3-inmp441.yaml", tmp_path)
    assert model.info()["wake"]["phrase"] == ["hey kitchen"]
    assert [
        [model.labels[int(label)] for label in labels.split(",")]
        for labels in re.findall(r"add_command_trigger\(\w+, \{(.*)\}\)", code)
    ] == [
        ["turn on the lights", "switch on the lights"],
        ["turn the lights off", "good night"],
        ["set the lights to (10..100,10){level} percent"],
    ]


def test_the_assistant_example_has_the_wake_phrase_alone(esp_tool, tmp_path):
    code, model = generated(esp_tool, "atom-echo.yaml", tmp_path)
    assert model.chip_bytes == oido.compile_grammar(wake="hey kitchen").model.chip_bytes
    assert "set_wake_label(0)" in code


def test_mistakes_are_explained(esp_tool, tmp_path):
    tones.model_of(from_commands(["brew tea", "stop"])).save(tmp_path / "m.oido")
    (tmp_path / "cut.oido").write_bytes((tmp_path / "m.oido").read_bytes()[:-8])
    shutil.copy(__file__, tmp_path / "text.oido")
    cases = [
        ({}, "There is nothing to hear"),
        ({"commands": [{"say": True}]}, "Put the word in quotes"),
        ({"commands": [{"say": "(go | stop"}]}, "say: (go | stop"),
        ({"model": "text.oido"}, "text.oido: is not an O"),
        ({"model": "cut.oido"}, "cut.oido: is cut short"),
        ({"model": "m.oido", "language": "es"}, "Leave out `language`"),
        ({"model": "m.oido", "wake": "hey"}, "does not wake at 'hey'"),
        ({"model": "m.oido", "on_wake": []}, "There is no wake phrase"),
        ({"model": "m.oido", "commands": [{"say": "go"}]}, "Choose from: 'brew tea', 'stop'"),
        ({"not installed": True, "wake": "hey kitchen"}, "add `model: home.oido`"),
        ({"not installed": True, "model": "m.oido", "commands": [{"say": "Brew  Tea"}]}, "valid"),
    ]
    configs = json.dumps([config for config, _ in cases])
    said = esp_tool("-c", VALIDATE, ESPHOME / "components", configs, cwd=tmp_path).splitlines()
    assert [line for line, (_, part) in zip(said, cases, strict=True) if part not in line] == []


@pytest.mark.parametrize("name", oido.ready_models())
def test_its_own_reader_agrees_with_the_package(name):
    spec = importlib.util.spec_from_file_location("it", ESPHOME / "components/oido/model_file.py")
    spec.loader.exec_module(reader := importlib.util.module_from_spec(spec))
    model = oido.Model.load(name)
    read = reader.ModelFile(model.to_bytes())
    assert (read.data, tuple(read.labels)) == (model.chip_bytes, model.commands)
    assert read.stages() == list(model.stages.symbols.values())
