"""What a release stored still opens, and what was written against it still works."""

import json
import subprocess
import zlib
from pathlib import Path

import pytest

import oido
from board_rig import Wire
from compatibility.sounds import SOUNDS
from compatibility.surface import surface
from oido.link import framing
from oido_sim.firmware import Firmware

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/results.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def stored(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def as_far_as(old, new):
    """Without the fields that have been added since."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: as_far_as(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list | tuple) and len(old) == len(new):
        return list(map(as_far_as, old, new))
    return new


def test_each_kind_of_model_gives_its_results(release):
    for name, old in stored(release, "results").items():
        model, audio = oido.Model.load(release / f"{name}.oido"), SOUNDS[old["audio"]]
        assert zlib.crc32(audio) == old.pop("audio_crc"), "not the sound that the release heard"
        new = {
            "audio": old["audio"],
            "info": model.info() | {"memory_bytes": old["info"]["memory_bytes"]},
            "recognize": oido.recognize(model, audio, reject=False, nbest=2).to_json(True),
            "listen": [result.to_json() for result in oido.listen(model, audio)],
        }
        if model.pc_only:  # whose floating point may round otherwise on another PC
            assert new["recognize"]["text"] == old["recognize"]["text"]
        else:
            assert as_far_as(old, new) == old


def test_a_model_is_still_a_base(release):
    model = oido.compile_names(["Leon", "Noel"], release / "names.oido").model
    assert oido.recognize(model, SOUNDS["name"], "hypothesis").text == "Leon"
    if (tiny := release / "tiny-base.oido").exists():
        assert oido.compile_for_board("uno", ["bad cab"], tiny).model.labels == ("bad cab",)


def test_a_flash_and_a_backup_keep_their_words(release, monkeypatch):
    wire = Wire(monkeypatch, model=oido.Model.load(release / "serial.oido"))
    wire.firmware.flash[:] = (release / "flash.bin").read_bytes()
    wire.reset()
    with oido.Device(wire) as device:
        for _ in range(2):
            assert list(device.words) == ["fish", "lumos"]
            assert device.recognize(SOUNDS["word"]).text == "lumos"
            device.words.clear()
            device.words.restore((release / "backup.words").read_bytes())


def test_a_board_answers_as_it_did(release):
    model = oido.Model.load(release / "serial.oido")
    board = Firmware(model.chip_bytes, model.memory_bytes)
    board.flash[:] = (release / "flash.bin").read_bytes()
    board.reset()
    for request, reply in stored(release, "serial"):
        old = framing.Decoder().feed(bytes.fromhex(reply))
        new = framing.Decoder().feed(board.run(0, bytes.fromhex(request)))
        for was, now in zip(old, new, strict=True):
            versions = slice(7, 9) if was[0] == 0x81 else slice(0)
            assert now.replace(now[versions], was[versions], 1).startswith(was)


def test_a_c_program_compiles_and_runs(release, tmp_path):
    files = oido.export_model(release / "serial.oido", "c", tmp_path, "old")
    sources = [file for file in files if file.suffix == ".c" and file.stem != "example"]
    command = ["cc", "-Wall", "-Werror", "-I.", release / "program.c", *sources]
    subprocess.run(command, cwd=tmp_path, check=True)
    audio = SOUNDS["order"].tobytes()
    printed = subprocess.check_output(tmp_path / "a.out", input=audio).decode()
    assert printed.endswith("brew large café\torder\tsize=L\tdrink=café\n")


def test_no_flag_name_or_parameter_is_gone(release):
    new = surface()
    for name, parameters in stored(release, "surface").items():
        assert [it for it in new[name] if it in parameters] == parameters, name
