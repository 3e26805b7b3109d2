"""Putting the C core into a build.

ESPHome includes every header in a component's folder as C++, which the core's inner ones are not.
So the core goes beside the components, where it is compiled as C.
"""

import re
from pathlib import Path

from esphome.core import CORE, EsphomeError
from esphome.helpers import write_file_if_changed

_INCLUDED_FOLDER = re.compile(r'(?<=^#include ").*/(?=oido)', re.MULTILINE)


def write_core() -> None:
    """Laid flat, so that it needs no include path."""
    native = Path(__file__).resolve().parents[4] / "native"
    sources = {path.name: path for path in native.rglob("oido*.[ch]")}
    if "oido.h" not in sources:
        raise EsphomeError(
            f"{native}: Oído's C core is not there. Point `external_components` at "
            "boards/esphome/components in a whole copy of Oído."
        )
    folder = CORE.relative_src_path("oido_core")
    for name, path in sources.items():
        write_file_if_changed(folder / name, _INCLUDED_FOLDER.sub("", path.read_text("utf-8")))
    for path in folder.glob("*.[ch]"):
        if path.name not in sources:  # of another version
            path.unlink()
