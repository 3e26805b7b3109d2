import pytest

from oido.errors import ModelError
from oido.model import Model, ready_models, sections
from oido.resources import READY_MODELS

GOOD = Model.load("digits-en").to_bytes()
WITHOUT_GRAPH = Model(GOOD).sections.without(sections.Graph)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"RIFF....WAVE", "not an Oído model"),
        (GOOD[:10], "truncated"),
        (GOOD[:-4], "truncated"),
        (GOOD[:999] + bytes([GOOD[999] ^ 1]) + GOOD[1000:], "checksum"),
        (GOOD[:4] + b"\x02" + GOOD[5:], "Upgrade"),
        (WITHOUT_GRAPH.to_bytes(), "malformed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused_with_its_name_and_the_cause(tmp_path, content, cause):
    (tmp_path / "bad.oido").write_bytes(content)
    with pytest.raises(ModelError, match=f"bad.oido: .*{cause}"):
        Model.load(tmp_path / "bad.oido")


def test_a_missing_file_lists_the_ready_models():
    with pytest.raises(ModelError, match=r"nothing: .*commands-tiny"):
        Model.load("nothing")


def test_saving_keeps_every_byte_and_the_chip_gets_no_training_record(tmp_path):
    Model(GOOD).save(tmp_path / "copy.oido")
    model = Model.load(tmp_path / "copy.oido")
    assert model.to_bytes() == GOOD
    assert model.info()["training"]["takes"] == 2700
    assert Model(model.chip_bytes).info()["training"] == {}


def test_an_unknown_section_is_passed_over():
    grown = Model.of({b"XTRA": b"12345"}, Model(GOOD).sections)
    assert grown.labels == tuple("0123456789")


def test_commands_tiny_is_at_most_16_kb_on_the_chip():
    assert len(Model.load("commands-tiny").chip_bytes) <= 16_000


@pytest.mark.parametrize("name", ready_models())
def test_a_ready_model_has_its_recipe_and_card(name):
    (recipe,) = (READY_MODELS / name).glob("recipe.*")
    assert f"{name}.oido" in recipe.read_text(encoding="utf-8")
    assert name in (READY_MODELS / name / "README.md").read_text(encoding="utf-8")
