"""Lists as people keep them."""

import pytest

from oido.errors import GrammarError
from oido.text.lists import read_commands, read_names

TWO = ["open the gate", "stop"]


@pytest.fixture
def read(tmp_path):
    def read(text, name="list.txt", column=None, reader=read_commands):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return [line.text for line in reader(tmp_path / name, column)]

    return read


@pytest.mark.parametrize(
    "form",
    [
        *("{n}. {}", "{n}) {}", "({n}) {}", "{n}.{}", "{n}: {}", "{n} - {}", "[{n}] {}", "{n} {}"),
        *("a) {}", "{n},{}", "{n}\t{}", "{n},{},bPcN jc GdT", "0{n}. {}"),
        *("- {}", "* {}", "• {}", "\u2013 {}", "-{}", "- [ ] {}", "  + {}"),
        *("{} # a note", "{} #note", "{} // a note", "{} ; a note", "{} -- a note"),
        *(
            "{} /1e-20/",
            "{}/1.0/",
            "{}\tGPIO{n}",
            "{} = relay_{n}",
            "relay_{n} = {}",
            "{} -> do it",
        ),
        *(
            "{}, {n}",
            "{};{n}",
            "{}: pin_{n}",
            "{} | {n}",
            "{}    {n}",
            "relay_{n}: {}",
            "| {n} | {} |",
        ),
        *("1. {} /1e-5/ # both", "1.{n} {}", "- **{}**", "`{}`", "{} - does it", "{},RELAY"),
    ],
)
def test_what_is_not_said_is_taken_off_and_reported(read, caplog, form):
    assert read("\n".join(form.format(text, n=n) for n, text in enumerate(TWO, 1))) == TWO
    assert "list.txt" in caplog.text


@pytest.mark.parametrize(
    "lines",
    [
        ["#1 pump on", "#2 pump on"],
        ["1 minute", "2 minutes", "3 minutes"],
        ["1.5 volts", "1,000 watts", "7:00 alarm", "-5 degrees", "3 - 2"],
        ["yes, please", "no, thanks", "J. Smith", "5 $ 3"],
        ["volume +", "volume -", "trim - 5", "press #"],
        ["a light", "I'm home", "text", "name"],
        ["turn (on | off){state=1} the fan"],
    ],
)
def test_what_is_said_stays_with_no_remark(read, caplog, lines):
    assert (read("# a comment\n\n" + "\n".join(lines)), caplog.text) == (lines, "")


@pytest.mark.parametrize(
    ("text", "commands", "message"),
    [
        ("go\n#stop", ["go"], "list.txt:2: '#stop' is taken for a comment"),
        (
            "Kitchen:\n-----\ngo",
            ["go"],
            "list.txt:1 (and 1 more): 'Kitchen:' is taken for a heading",
        ),
        ("go\nfan - start 💡", ["go", "fan start"], "list.txt:2: 'fan - start 💡' has a sign"),
        ("10 go\n20 stop", ["10 go", "20 stop"], "starts with a number, which must be said"),
        ("volume: 1\nvolume: 2", ["volume: 1", "volume: 2"], "must be said in full"),
        ("go, drive\nstop, brake", ["go, drive", "stop, brake"], "must be said in full"),
        ("A. go\nB. pay $ 5", ["go", "pay $5"], "'A. go' is numbered"),
        ("Commands\ngo", ["Commands", "go"], "list.txt:1: 'Commands' is taken as a command"),
        ("go,drive ahead", ["go,drive ahead"], "must be said in full"),
    ],
)
def test_what_is_unsure_is_named_with_its_line(read, caplog, text, commands, message):
    assert read(text) == commands
    assert message in caplog.text


def test_quotes_keep_a_line_whole(read):
    assert read('"1. base",\n"a # b"') == ["1. base", "a # b"]


@pytest.mark.parametrize(
    ("text", "column", "is_sure"),
    [
        ("name,command\nrelay_a,open the gate\nrelay_b,stop", None, True),
        ("Command\nopen the gate\nstop", None, True),
        ("id;Orden\n1;open the gate\n2;stop", None, True),
        ("| Pin | Phrase |\n|--|--|\n| 1 | open the gate |\n| 2 | stop |", None, True),
        ("a,b\nx,open the gate\ny,stop", "B", True),
        ("x,open the gate\ny,stop", "2", True),
        ("text\nopen the gate\nstop", None, False),
        ("relay_a,open the gate\nrelay_b,stop", None, False),
        ("Pin,What to shout\n1,open the gate\n2,stop", None, False),
        ("Action,What to shout\nGateOpen,open the gate\nAllStop,stop", None, False),
        ("command,pin\nopen the gate,1\n,2\nstop,3", None, False),
    ],
)
def test_a_tables_column_is_found(read, caplog, text, column, is_sure):
    assert read(text, "list.csv", column) == TWO
    assert bool(caplog.text) != is_sure


@pytest.mark.parametrize("form", ["{}", "{},1", "{},do_it"])
def test_a_command_that_looks_like_a_heading_is_none(read, form):
    commands = ["answer", "call", "text", "name", "stop"]
    assert read("\n".join(map(form.format, commands)), "list.csv") == commands


@pytest.mark.parametrize(
    ("column", "message"), [("say", "first row has 'a', 'b'"), ("3", "1 to 2")]
)
def test_a_column_that_is_not_there(read, column, message):
    with pytest.raises(GrammarError, match=message):
        read("a,b\nc,d", "list.csv", column)


@pytest.mark.parametrize(
    ("heading", "column", "names"),
    [
        ("First Name,Last Name", None, ["Ada Ruiz", "Tom Ruiz"]),
        ("Nombre,Apellidos", None, ["Ada Ruiz", "Tom Ruiz"]),
        ("First Name,Last Name", "first name", ["Ada", "Tom"]),
        ("Name,City", None, ["Ada", "Tom"]),
    ],
)
def test_a_name_in_two_columns_is_joined(read, heading, column, names):
    assert read(f"{heading}\nAda,Ruiz\nTom,Ruiz", "names.csv", column, read_names) == names
