from dataclasses import replace

import pytest
import soundfile

import oido
from oido.errors import CorpusError, ModelError
from oido.synthesis import Voice, synthesize

ACCENT = {"left": "lift", "right": "rate", "yes": "yass", "up": "oop"}
ACCENT |= {word: word for word in ("stop", "down", "go", "no")}


def speak(folder, sayings, numbers):
    for word, said in sayings.items():
        for number in numbers:
            voice = Voice("en-gb", "f3", 40 + 5 * number, 145 + 6 * number)
            soundfile.write(
                path := folder / f"{word}{number}.wav", synthesize(said, voice, 16000), 16000
            )
            yield oido.Recording(path, word, "her")


@pytest.mark.parametrize("name", ["commands-tiny", "commands", "typed"])
def test_a_model_learns_an_accent_and_keeps_its_size_and_other_voices(name, tmp_path, corpora):
    if name != "commands-tiny":
        pytest.importorskip("torch")
    typed = name == "typed" and oido.compile_grammar([*ACCENT]).model
    model, unheard = typed or oido.Model.load(name), list(speak(tmp_path, ACCENT, range(3, 6)))
    adapted = oido.adapt(model, speak(tmp_path, ACCENT, range(3)))
    assert (len(adapted.chip_bytes), adapted.labels) == (len(model.chip_bytes), model.labels)
    before, after = (oido.evaluate(m, unheard).forced_choice.count for m in (model, adapted))
    assert after >= 22 > before
    real = oido.read_corpus(corpora / "commands/train")[::90]
    before, after = (oido.evaluate(m, real).forced_choice.count for m in (model, adapted))
    assert after >= 0.7 * before


def test_what_cannot_be_adapted_is_refused_with_the_remedy(tmp_path, caplog):
    (take,) = speak(tmp_path, {"up": "up"}, [0])
    with pytest.raises(CorpusError, match="'jump' is not among the model's commands"):
        oido.adapt("commands-tiny", [replace(take, text="jump")])
    with pytest.raises(ModelError, match="Enrol them again"):
        oido.adapt("blank", [take])
    oido.adapt("commands-tiny", [take])
    assert "no takes of 'down', 'go'" in caplog.text
