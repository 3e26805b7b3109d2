import json
import zipfile

import pytest

from oido.errors import OutputError
from oido.export import export

REQUIRED = {"name", "version", "author", "maintainer", "sentence", "paragraph", "category", "url"}


def test_the_zip_holds_the_library_as_its_one_folder(tmp_path):
    *files, archive = export("commands-tiny", "arduino", tmp_path)
    assert sorted(p.name for p in tmp_path.iterdir()) == ["OidoCommandsTiny", archive.name]
    with zipfile.ZipFile(archive) as zipped:
        contents = {tmp_path / name: zipped.read(name) for name in zipped.namelist()}
    assert contents == {path: path.read_bytes() for path in files}
    assert len({str(path).lower() for path in files}) == len(files)  # for Windows and macOS


def test_the_library_follows_the_specification(tmp_path):
    export("digits-en", "arduino", tmp_path, name="door_2")
    library = tmp_path / "OidoDoor2"
    lines = (library / "library.properties").read_text().splitlines()
    properties = dict(line.split("=", 1) for line in lines if not line.startswith("#"))
    assert properties.keys() >= REQUIRED
    assert properties["name"] == library.name
    assert (library / "src" / properties["includes"]).is_file()
    manifest = json.loads((library / "library.json").read_text())
    assert [manifest[key] for key in ("name", "version", "headers")] == [
        properties[key] for key in ("name", "version", "includes")
    ]
    sketches = sorted((path.parent.name, path.name) for path in library.glob("examples/*/*"))
    examples = ("Esp32I2S", "NanoPDM", "PicoAnalog", "UnoAnalog")
    assert sketches == [(name, f"{name}.ino") for name in examples]


def test_only_its_own_zip_is_replaced(tmp_path):
    archive = export("digits-en", "arduino", tmp_path)[-1]
    first = archive.read_bytes()
    assert export("digits-en", "arduino", tmp_path)[-1].read_bytes() == first
    archive.write_bytes(b"mine")
    with pytest.raises(OutputError, match=r"OidoDigitsEn\.zip: exists"):
        export("digits-en", "arduino", tmp_path)


def test_a_name_too_long_for_the_ide_is_refused(tmp_path):
    with pytest.raises(OutputError, match="at most 63 characters"):
        export("digits-en", "arduino", tmp_path, name="a" * 60)
