"""The text of the exported files, by name."""

import re
from collections.abc import Sequence
from pathlib import Path
from string import Template

from oido import resources
from oido.export import c_text
from oido.model import Model

_TEMPLATES = Path(__file__).with_name("templates")
_INCLUDED_FOLDER = re.compile(r'(?<=^#include ").*/(?=oido)', re.MULTILINE)
_SLOTS = "\n/* For oido_slot. */\ntypedef enum {{\n{}\n}} {}_slot_t;\n"


def core_sources() -> dict[str, str]:
    """The core's headers and C files, laid flat in include/ and src/, which suits any build."""
    return {
        f"{folder}/{path.name}": _INCLUDED_FOLDER.sub("", path.read_text(encoding="utf-8"))
        for folder in ("include", "src")
        for path in sorted((resources.NATIVE / folder).rglob("*.[ch]"))
    }


def _enumerators(prefix: str, texts: Sequence[str]) -> str:
    return "\n".join(
        f"    {prefix.upper()}_{symbol.upper()} = {at}, /* {c_text.string_literal(texts[at])} */"
        for at, symbol in enumerate(c_text.unique_identifiers(texts))
    )


class ModelSources:
    """Fills the templates for one model. `name` is a lower-case C identifier."""

    def __init__(self, model: Model, name: str) -> None:
        header = (resources.NATIVE / "include/oido.h").read_text(encoding="utf-8")
        model.check_for_chip()
        slots = _enumerators(f"{name}_slot", model.slots)
        self.name, self.chip_bytes = name, model.chip_bytes
        self.arduino_library = "Oido" + "".join(part.capitalize() for part in name.split("_"))
        self._values = {
            "name": name,
            "NAME": name.upper(),
            "Library": self.arduino_library,
            "labels": _enumerators(f"{name}_label", model.labels or ["none"]),
            "slots": slots and _SLOTS.format(slots, name),
            **{stage: f"&{it}" if it else "NULL" for stage, it in model.stages.symbols.items()},
            "label_count": len(model.labels),
            "sample_rate": model.sample_rate,
            "memory_words": model.memory_bytes // 4,
            "crc": f"0x{model.crc:08x}",
            "enrolling_words": model.enrolling_memory_bytes // 4,
            "data_bytes": len(model.chip_bytes),
            "data": c_text.byte_rows(model.chip_bytes),
            **dict(re.findall(r"#define (OIDO_\w*VERSION\w*) (\d+)", header)),
        }

    def render(self, template: str, folder: Path = _TEMPLATES) -> str:
        text = (folder / f"{template}.in").read_text(encoding="utf-8")
        return Template(text).substitute(self._values)

    def model_files(self) -> dict[str, str]:
        return {f"{self.name}_{file}": self.render(file) for file in ("model.h", "model.c")}
