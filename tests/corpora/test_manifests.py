import pytest

from oido.corpora import Recording, in_one_case, read_corpus
from oido.errors import CorpusError

CSV = 'path,text,speaker,start,end\na.wav,ñandú,ana,0.5,1.25\nb.wav,"say ""go"", now",,,\n'
FORMS = {
    "plain.csv": CSV.encode(),
    "bom.csv": CSV.encode("utf-8-sig"),
    "utf16.csv": CSV.encode("utf-16"),
    "utf16-unmarked.csv": CSV.encode("utf-16-be"),
    "windows.csv": CSV.replace("\n", "\r\n").encode("cp1252"),
    "mac.csv": CSV.replace("\n", "\r").replace("ñ", "n\u0303").encode(),
    "titled.CSV": f"My recordings,,\n\n{CSV},,,,\n".encode(),
    "excel.csv": "sep=;\nFile Name;Label;Speaker ID;Start;End\n a.wav ;ñandú;ana;0,5;1,25\n"
    'b.wav;"say ""go"", now"\n'.encode(),
    "tabs.tsv": "client_id\tpath\tsentence\toffset\tduration\nana\ta.wav\tñandú\t0.5\t0.75\n"
    '\tb.wav\tsay "go", now\t\t3\n'.encode(),
    "nemo.jsonl": b'{"audio_filepath": "a.wav", "text": "\\u00f1and\\u00fa", "speaker": "ana", '
    b'"offset": 0.5, "duration": 0.75}\n\n{"path": "b.wav", "text": "say \\"go\\", now"}',
}


@pytest.fixture
def read(tmp_path):
    def read(name, content):
        (tmp_path / name).write_bytes(content)
        return read_corpus(tmp_path / name)

    return read


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_recordings(read, tmp_path, caplog, name):
    assert read(name, FORMS[name]) == [
        Recording(tmp_path / "a.wav", "ñandú", "ana", 0.5, 1.25),
        Recording(tmp_path / "b.wav", 'say "go", now'),
    ]
    assert ("Windows-1252" in caplog.text) == (name == "windows.csv")


def test_open_quotes_in_a_tsv_stay_text(read):
    recordings = read("a.tsv", b'path\tsentence\na.mp3\t"Go\nb.mp3\tnow"\n')
    assert [r.text for r in recordings] == ['"Go', 'now"']


def test_a_path_typed_on_windows(read, tmp_path):
    (tmp_path / "audio").mkdir()
    (tmp_path / "audio/a.wav").touch()
    assert read("a.csv", b"path,text\naudio\\a.wav,0\n")[0].path == tmp_path / "audio/a.wav"


def test_a_row_with_no_text_is_reported_and_skipped(read, caplog):
    assert [r.text for r in read("a.csv", b"path,text\na.wav,\nb.wav,go\n")] == ["go"]
    assert "a.wav" in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", b"a.wav,go\n", "a.csv: has no header"),
        ("a.csv", b"path,text\na.wav,go, now\n", "a.csv:2: has more cells"),
        ("a.csv", b'path,text\na.wav,"go\n', "a.csv:2: cannot be split"),
        ("a.csv", b"path,text\n\n,go\n", "a.csv:3: names no audio"),
        ("a.csv", b"path,text,start\na.wav,go,nan\n", "a.csv:2: 'nan' is not a time"),
        ("a.csv", b"path,text\na.wav,s\xc3\xad\nb.wav,s\xed\n", "a.csv:3: is not UTF-8"),
        ("a.jsonl", b'{"path": "a.wav", "text": "\\ud800"}', "not valid text"),
        ("a.csv", b"PK\3\4\0\0", "not a text file"),
        ("a.jsonl", b'{"path": "a.wav", "text": "go"}\n{"path"', "a.jsonl:2: is not a JSON"),
        ("a.jsonl", b'{"path": "a.wav", "text": ["go"]}', "a.jsonl:1: the text is"),
    ],
)
def test_a_fault_is_named_with_its_line(read, name, content, message):
    with pytest.raises(CorpusError, match=message):
        read(name, content)


def test_a_json_list(tmp_path):
    (tmp_path / "m.json").write_text('[\n {"path": "a.wav",\n  "text": "yes"}\n]')
    assert [(r.path.name, r.text) for r in read_corpus(tmp_path / "m.json")] == [("a.wav", "yes")]


def test_a_listing_made_where_case_does_not_count(tmp_path):
    (tmp_path / "Takes").mkdir()
    (tmp_path / "Takes/Ñ.WAV").touch()
    rows = "path,text\ntakes\\ñ.wav,Stop\nb.wav,stop\nc.wav,stop\nd.wav,GO\n"
    (tmp_path / "m.csv").write_text(rows, encoding="utf-8")
    recordings = read_corpus(tmp_path / "m.csv")
    assert recordings[0].path.samefile(tmp_path / "Takes/Ñ.WAV")
    assert [r.text for r in in_one_case(recordings, ["Go"])] == ["stop", "stop", "stop", "Go"]
