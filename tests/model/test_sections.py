from pathlib import Path

import pytest

import oido
from oido.errors import ModelError
from oido.grammar import estimate
from oido.model import Kind, Model, Sections, Stages, sections
from oido.model.container import Record

RELEASED = Path(__file__).parents[1] / "compatibility/0.1"
RECORDS = [kind for kind in Record.__subclasses__() if kind.__module__.startswith("oido.model")]
FREE_FORM = {sections.BaseTuning, sections.Units}  # whose JSON may be written in several ways


def test_every_section_is_read_into_a_record_that_gives_its_bytes_back():
    seen = set()
    woken = oido.compile_grammar(["stop"], wake="hey kitchen").model
    for model in [woken, *map(Model.load, [*oido.ready_models(), *RELEASED.glob("*.oido")])]:
        kinds = [kind for kind in RECORDS if model.sections.has(kind)]
        again = Sections.of(*map(model.read, kinds))
        for kind in set(kinds) & FREE_FORM:
            assert again.read(kind) == model.read(kind), model.name
        assert again.without(*FREE_FORM) == model.sections.without(*FREE_FORM), model.name
        seen.update(kinds)
    assert seen == set(RECORDS)


@pytest.mark.parametrize(
    ("name", "stages", "kind"),
    [
        ("tables", Stages("mel", "tables", "words", False), Kind.COMMANDS),
        ("net", Stages("mel", "net", "words", False), Kind.COMMANDS),
        ("lpc", Stages("lpc", "tables", "words", False), Kind.COMMANDS),
        ("grammar", Stages("mel", "tables", "grammar", False), Kind.INTENTS),
        ("names", Stages("mel", "tables", "names", False), Kind.NAMES),
        ("gmm-plp", Stages("plp", "gmm", "grammar", False), Kind.LIST),
        ("enrolled", Stages("mel", "dtw", "words", True), Kind.BLANK),
    ],
)
def test_a_model_says_which_stages_it_has_and_what_it_listens_for(name, stages, kind):
    model = Model.load(RELEASED / f"{name}.oido")
    assert (model.stages, model.kind) == (stages, kind)


def test_the_kind_does_not_depend_on_the_sections_that_an_export_strips():
    for grammar, kind in [(["go"], Kind.LIST), (estimate([["go"]]).to_graph(), Kind.DICTATION)]:
        assert Model(oido.compile_grammar(grammar).model.chip_bytes).kind is kind


def test_a_missing_section_is_named():
    with pytest.raises(ModelError, match="blank: its `NET` section"):
        Model.load("blank").read(sections.Net)
