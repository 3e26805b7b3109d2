import dataclasses
import shutil

import pytest

import oido
from chip_rig import CHIPS, clips, needs, on_chips, tiny
from oido.errors import BoardError, ModelError
from oido.firmware import as_board, training_budgets
from toy_models import Toy

WARNINGS = "-Wall -Wextra -Wconversion -Wshadow -pedantic -Werror"
ELF_MACHINES = {"uno": 83, "microbit": 40, "stm32f4": 40, "hifive1": 243, "pico": 40}


def large_model():
    return Toy(0, [(0, 1, 200), (0, 2, 200)], 1, ["on", "off"]).model


@on_chips()
def test_firmware_builds_without_warnings(chip, tmp_path, monkeypatch):
    monkeypatch.setenv("OIDO_CFLAGS", WARNINGS)
    oido.build(tiny(), chip, tmp_path / "a b.elf")
    elf = (tmp_path / "a b.elf").read_bytes()
    assert (elf[:4], elf[18]) == (b"\x7fELF", ELF_MACHINES[chip])
    assert tiny().chip_bytes in elf


@on_chips()
def test_a_model_at_the_manifests_limits_would_fit(chip, tmp_path):
    board, parts = CHIPS[chip], tiny().sections.for_chip()
    if board.store_yields:
        board = dataclasses.replace(board, store_bytes=0)
    spare = bytes(board.max_model_bytes - len(tiny().chip_bytes) - 8 if chip == "uno" else 0)
    model = oido.Model.of(parts, {b"FILL": spare})
    used = oido.build(model, board, tmp_path / "firmware.bin")
    assert (tmp_path / "firmware.bin").stat().st_size == used.flash_bytes
    free_ram_bytes = board.ram_bytes - used.static_ram_bytes - board.build.stack_bytes
    free_flash_bytes = board.flash_bytes - board.store_bytes - used.flash_bytes
    assert board.max_model_bytes <= free_flash_bytes + len(model.chip_bytes)
    assert board.max_memory_bytes <= free_ram_bytes + model.memory_bytes


@needs("stm32f4")
@pytest.mark.parametrize("excess_bytes", [0, 4])
def test_a_store_gives_way_only_to_a_model_that_needs_its_room(excess_bytes, tmp_path, caplog):
    board = CHIPS["stm32f4"]
    spare_bytes = board.max_model_bytes - board.store_bytes - len(tiny().chip_bytes) - 8
    model = oido.Model.of(tiny().sections.for_chip(), {b"FILL": bytes(spare_bytes + excess_bytes)})
    oido.build(model, board, tmp_path / "firmware.elf")
    has_store = b"oido_matcher_dtw" in (tmp_path / "firmware.elf").read_bytes()
    assert has_store == (excess_bytes == 0) == ("no room to enrol" not in caplog.text)


@needs("uno")
def test_the_uno_has_flash_to_spare_and_still_records(tmp_path):
    used = oido.build(tiny(), "uno", tmp_path / "firmware.elf")
    assert CHIPS["uno"].flash_bytes - used.flash_bytes >= 512
    assert b"send_samples" in (tmp_path / "firmware.elf").read_bytes()


def test_a_model_that_does_not_fit_is_refused_before_any_tool_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    model = large_model()
    with pytest.raises(ModelError) as refusal:
        oido.build(model, "uno", tmp_path / "firmware.elf")
    room = CHIPS["uno"].max_memory_bytes
    assert f"{model.memory_bytes:,} bytes of working memory" in str(refusal.value)
    assert f"leaves {room:,}. Train it with --board uno" in str(refusal.value)
    assert "hifive1, microbit, pico, pico-i2s, stm32f4" in str(refusal.value)
    assert not list(tmp_path.iterdir())


@needs("uno")
def test_firmware_larger_than_its_manifest_expects_is_refused(tmp_path):
    small = dataclasses.replace(CHIPS["uno"], flash_bytes=20_000)
    with pytest.raises(ModelError, match=r"bytes of flash, and the chip has 20,000"):
        oido.build(tiny(), small, tmp_path / "firmware.elf")


def test_a_missing_compiler_is_named_with_its_package(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(BoardError, match=r"avr-gcc: is not installed.*apt install gcc-avr"):
        oido.build(tiny(), "uno", tmp_path / "firmware.elf")


@needs("microbit")
def test_a_board_is_a_folder(tmp_path):
    folder = shutil.copytree(CHIPS["microbit"].folder, tmp_path / 'my "kit"')
    with oido.open_recognizer(tiny(), board=str(folder)) as device:
        assert device.hello.board == 'my "kit"'
        assert device.recognize(clips()[0]) == oido.recognize(tiny(), clips()[0])

    (folder / "chip.c").write_text("#error not yet\n")
    with pytest.raises(BoardError, match="not yet"):
        oido.build(tiny(), folder, tmp_path / "firmware.elf")


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("clock_hz", "clock", "clock"),
        ("2_048", '"2 KB"', "ram_bytes has the wrong type"),
        ('["chip.c"]', '"chip.c"', "sources has the wrong type"),
        ("[build]", "[build", "line"),
        ("title =", 'extends = "duo"\ntitle =', "duo"),
        ("command =", "# ", "a command or a drive"),
    ],
)
def test_a_bad_manifest_is_reported(tmp_path, right, wrong, cause):
    manifest = (CHIPS["uno"].folder / "board.toml").read_text()
    (tmp_path / "board.toml").write_text(manifest.replace(right, wrong))
    with pytest.raises(BoardError, match=rf"board\.toml: is not a board's manifest.*{cause}"):
        as_board(tmp_path)


def test_training_takes_the_tightest_budget():
    uno, microbit = CHIPS["uno"], CHIPS["microbit"]
    assert training_budgets("uno", 9000) == {
        "max_bytes": 9000,
        "max_memory_bytes": uno.max_memory_bytes,
    }
    assert training_budgets("uno", 10**6)["max_bytes"] == uno.max_model_bytes
    assert training_budgets("microbit")["max_bytes"] == microbit.real_time_bytes
    assert training_budgets("microbit", scorer="net")["max_bytes"] == microbit.real_time_net_bytes
    assert training_budgets("sim") == {"max_bytes": None, "max_memory_bytes": None}
