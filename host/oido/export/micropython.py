"""The recognizer as a MicroPython module: built, or as sources for MicroPython's own tools."""

from pathlib import Path

from oido.errors import OutputError
from oido.export import mpy_build, python_text
from oido.export.mpy_build import ARCHES, SOURCES
from oido.export.sources import ModelSources, core_sources

_BUILD_FILES = ("Makefile", "micropython.cmake", "micropython.mk")


def module_files(sources: ModelSources, arch: str | None) -> dict[str, str | bytes]:
    if arch is not None and arch not in ARCHES:
        raise OutputError(
            f"No module can be built here for {arch!r}. Choose from: {', '.join(ARCHES)}. For an "
            "Xtensa ESP32 or any other, leave out --arch: that writes sources and a Makefile."
        )
    python_half = (SOURCES / "oido.py").read_text(encoding="utf-8")
    code = {
        **{Path(path).name: text for path, text in core_sources().items()},
        "modoido.c": (SOURCES / "modoido.c").read_text(encoding="utf-8"),
        "stages.h": sources.render("stages.h", SOURCES),
    }
    files: dict[str, str | bytes] = {
        f"{sources.name}.oido": sources.chip_bytes,
        "oido.pyi": python_text.stub(python_half),
    }
    if arch is not None:
        files["oido.mpy"] = mpy_build.built(code, python_text.runnable(python_half), ARCHES[arch])
    else:
        builds = {name: sources.render(name, SOURCES) for name in _BUILD_FILES}
        files["oido.py"] = python_half
        files.update({f"module/{name}": text for name, text in (code | builds).items()})
    return files
