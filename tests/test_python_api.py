import re
from pathlib import Path

import pytest

import oido

PAGE = (Path(__file__).parents[1] / "docs/python-api.md").read_text(encoding="utf-8")


def test_every_public_name_exists_and_is_documented():
    for name in oido.__all__:
        assert callable(getattr(oido, name))
        assert re.search(rf"\b{name}\b", PAGE), name
    with pytest.raises(AttributeError):
        _ = oido.recognise


def test_the_examples_print_what_the_page_says(kitchen, capsys):
    (kitchen / "kitchen.oido").unlink()
    program = "\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL))
    exec(program, {})
    promised = re.findall(r"print\(.*\)  # (.*)", program)
    assert len(promised) >= 5
    assert [line for line in capsys.readouterr().out.splitlines() if line in promised] == promised
