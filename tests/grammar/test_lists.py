import pytest

from oido.errors import GrammarError
from oido.grammar import from_commands, read_grammar
from oido.grammar.graph import Reading


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "windows-1252"])
def test_each_line_is_a_command_and_its_own_label(tmp_path, encoding):
    path = tmp_path / "commands.txt"
    path.write_bytes("# mine\r\nlights\r\n\r\n lights  on\t\r\nLights On\r\ncafé".encode(encoding))
    graph = read_grammar(path)
    assert graph.labels == ["lights", "lights on", "café"]
    read = {Reading.of(edges).label: [e.word for e in edges if e.word] for edges in graph.paths(9)}
    assert read == {label: label.split() for label in graph.labels}


def test_commands_share_their_beginnings_and_endings():
    graph = from_commands(f"turn on lamp{number} in the hall" for number in range(50))
    assert len(graph.edges) == 2 + 50 + 3 + 1


@pytest.mark.parametrize(("content", "cause"), [(b"\n#\n", "no commands"), (b"ab\0", "not a text")])
def test_a_file_of_no_commands_is_refused(tmp_path, content, cause):
    (tmp_path / "c.txt").write_bytes(content)
    with pytest.raises(GrammarError, match=rf"c\.txt: .*{cause}"):
        read_grammar(tmp_path / "c.txt")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "\x1b[32mlights on\x1b[0m\nstop,\u200b please\n"),
        ("a.csv", 'My commands;\nPin;Command\n13;lights on\n;\n7;"stop, please"\n'),
    ],
)
def test_a_list_from_a_terminal_or_a_spreadsheet(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    assert list(read_grammar(tmp_path / name).labels) == ["lights on", "stop, please"]
