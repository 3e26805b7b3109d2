import re
import subprocess

from hypothesis import given
from hypothesis import strategies as st

from oido.export import c_text


def test_identifiers_are_readable():
    labels = ["lights on", "¡Ñandú!", "7", "Go", "go", "go 3", "开灯"]
    expected = ["lights_on", "nandu", "7", "go_3_3", "go_4", "go_3", "number_6"]
    assert c_text.unique_identifiers(labels) == expected


@given(st.lists(st.text("aA_ 01ñ开", max_size=4) | st.text(), max_size=20))
def test_identifiers_are_unique_and_valid(labels):
    names = c_text.unique_identifiers(labels)
    assert len(set(names)) == len(labels)
    assert all(re.fullmatch("[a-z0-9_]+", name) for name in names)


def test_a_literal_means_its_text_and_cannot_end_a_comment(tmp_path):
    text = 'a"b\\c */ /* ??/ <b> ñandú\n1'
    literal = c_text.string_literal(text)
    source = f"#include <stdio.h>\n/* {literal} */ int main(void) {{ fputs({literal}, stdout); }}"
    command = ["cc", "-std=c99", "-Wall", "-Werror", "-xc", "-", "-o", tmp_path / "print"]
    subprocess.run(command, input=source, text=True, check=True)
    assert subprocess.check_output(tmp_path / "print") == text.encode()
