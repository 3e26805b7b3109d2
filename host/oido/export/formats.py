"""Which files each export format holds, and writing them."""

import re
from collections.abc import Mapping
from pathlib import Path

from oido import resources
from oido.errors import OutputError
from oido.export import arduino, c_text, esp_idf, micropython
from oido.export.sources import ModelSources, core_sources
from oido.files import StrPath, check_writable, write_atomic
from oido.model import Model, ModelLike, as_model

_MARK = "Written by `oido export`, which will replace it."
_COMMENTS = {
    **dict.fromkeys((".c", ".h", ".cpp", ".ino"), "/* {} */"),
    **dict.fromkeys((".txt", ".properties", ".yml", ".defaults"), "# {}"),
    **dict.fromkeys((".py", ".pyi", ".cmake", ".mk", ""), "# {}"),
    ".md": "<!-- {} -->",
}
_FALLBACK_NAME = "commands"
_NAME = re.compile(r"(?!oido(_|$))[a-z][a-z0-9_]*")


def _program_files(sources: ModelSources) -> dict[str, str]:
    return {**sources.model_files(), "example.c": sources.render("example.c")}


def _c_files(sources: ModelSources) -> dict[str, str]:
    core = {Path(path).name: text for path, text in core_sources().items()}
    return {**_program_files(sources), **core, "README.md": sources.render("c_README.md")}


def _cmake_files(sources: ModelSources) -> dict[str, str]:
    return {
        **_program_files(sources),
        **{f"oido/{path}": text for path, text in core_sources().items()},
        "oido/CMakeLists.txt": (resources.NATIVE / "CMakeLists.txt").read_text(encoding="utf-8"),
        "CMakeLists.txt": sources.render("CMakeLists.txt"),
        "README.md": sources.render("cmake_README.md"),
        **esp_idf.component_files(sources),
    }


_FILES = {"c": _c_files, "cmake": _cmake_files, "arduino": arduino.library_files}
FORMATS = (*_FILES, "micropython")


def _default_name(model: Model) -> str:
    name = c_text.identifier(Path(model.name).stem)
    return name if _NAME.fullmatch(name) else _FALLBACK_NAME


def _marked(file: str, content: str | bytes) -> bytes:
    if isinstance(content, bytes):  # a model or a .mpy file, whose readers stop before this
        return content + _MARK.encode()
    if (suffix := Path(file).suffix) == ".json":  # which has no comments
        return content.replace("{\n", f'{{\n  "$comment": "{_MARK}",\n', 1).encode()
    return f"{_COMMENTS[suffix].format(_MARK)}\n{content}".encode()


def _check_replaceable(path: Path) -> None:
    """A project's own README.md or CMakeLists.txt must survive `-o .`."""
    check_writable(path)
    try:
        ours = not path.exists() or _MARK.encode() in path.read_bytes()
    except OSError:
        ours = False
    if not ours:
        raise OutputError(
            f"{path}: exists, and was not written by `oido export`. Export to a folder of its own."
        )


def export(
    model: ModelLike,
    format: str,
    directory: StrPath,
    name: str | None = None,
    *,
    arch: str | None = None,
) -> list[Path]:
    """Write the model, the core and an example into `directory`, and return the files.

    With the name `kitchen`, C code includes kitchen_model.h and uses `kitchen_model` and
    KITCHEN_MEMORY_WORDS. The default comes from the model's own name. `arch` is the processor
    that a MicroPython module is built for; with none, its sources are written.
    """
    if format not in FORMATS:
        raise OutputError(f"There is no format {format!r}. Choose from: {', '.join(FORMATS)}.")
    if arch is not None and format != "micropython":
        raise OutputError(f"The format {format} takes no --arch. Add --format micropython.")
    model = as_model(model)
    if name is None:
        name = _default_name(model)
    elif not _NAME.fullmatch(name):
        raise OutputError(
            f"{name!r} cannot name a model in C. Use a-z, 0-9 and _, and start with a letter, "
            "but not with `oido`."
        )
    sources = ModelSources(model, name)
    unmarked: Mapping[str, str | bytes] = (
        _FILES[format](sources) if format in _FILES else micropython.module_files(sources, arch)
    )
    contents = {file: _marked(file, content) for file, content in unmarked.items()}
    if format == "arduino":
        contents[f"{sources.arduino_library}.zip"] = arduino.zipped(contents, comment=_MARK)
    files = {Path(directory, file): content for file, content in contents.items()}
    for path in files:
        _check_replaceable(path)
    for path, content in files.items():
        write_atomic(path, content)
    return list(files)
