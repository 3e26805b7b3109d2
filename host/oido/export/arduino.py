"""An Arduino library, in the layout of revision 2.2 of Arduino's library specification."""

import io
import zipfile
from pathlib import Path

from oido import resources
from oido.errors import OutputError
from oido.export.sources import ModelSources, core_sources

_SOURCES = resources.BOARDS / "arduino"
_LONGEST_NAME = 63


def library_files(sources: ModelSources) -> dict[str, str]:
    library = sources.arduino_library
    if len(library) > _LONGEST_NAME:
        raise OutputError(
            f"{library}: an Arduino library's name has at most {_LONGEST_NAME} characters. "
            "Give the model a shorter name with --name."
        )
    # Only src/ itself is on a sketch's include path, so the core is laid flat in it.
    code = {
        **{Path(path).name: text for path, text in core_sources().items()},
        **{path.name: path.read_text(encoding="utf-8") for path in sorted(_SOURCES.glob("src/*"))},
        **sources.model_files(),
        f"{library}.h": sources.render("library.h", _SOURCES),
    }
    files = {f"src/{name}": text for name, text in code.items()}
    for name in ("library.properties", "library.json", "README.md"):
        files[name] = sources.render(name, _SOURCES)
    for template in sorted(_SOURCES.glob("examples/*.ino.in")):
        sketch = Path(template.stem)
        files[f"examples/{sketch.stem}/{sketch}"] = sources.render(sketch.name, template.parent)
    return {f"{library}/{path}": text for path, text in files.items()}


def zipped(files: dict[str, bytes], comment: str) -> bytes:
    """Undated, so the same files give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = comment.encode()
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
