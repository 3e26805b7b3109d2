"""Builds `oido._core`: the C core, and the training kernels beside it."""

import re
import sys
from pathlib import Path

from cffi import FFI

_FOLDERS = ["native/include", "native/src", "host/kernels"]
_HEADERS = ["oido_echo", "front/oido_front", "score/oido_scorer", "enrol/oido_matcher"]
_HEADERS += ["oido_enroll", "training"]


def _files(pattern: str) -> list[str]:
    return sorted(path.as_posix() for folder in _FOLDERS for path in Path(folder).rglob(pattern))


def _declare(header: str) -> None:
    ffi.cdef(header.replace("extern const", "extern"))  # cffi takes the address of variables only


ffi = FFI()
for _private in ("", "scorer_", "decoder_", "analyser_", "matcher_"):
    ffi.cdef(f"typedef struct {{ ...; }} oido_{_private}t;")
ffi.cdef("typedef struct oido_flash oido_flash_t;")
for _name in ("oido", "oido_enroll", "oido_echo"):
    _header = Path(f"native/include/{_name}.h").read_text(encoding="utf-8")
    ffi.cdef("\n".join(re.findall(r"^#define OIDO_\w+ \d+\b", _header, re.MULTILINE)))
    _body = _header[_header.index("#endif") : _header.rindex("#ifdef __cplusplus")]
    _declare(re.sub(r"^#(if.*\n(.*\n)*?#endif)?.*", "", _body, flags=re.MULTILINE))
ffi.cdef("oido_err_t oido_container_check(const uint8_t *model, size_t bytes);")
_declare(Path("host/kernels/training.h").read_text(encoding="utf-8"))
ffi.set_source(
    "oido._core",
    "".join(f'#include "{name}.h"\n' for name in _HEADERS),
    sources=_files("*.c"),
    depends=_files("*.h"),
    include_dirs=_FOLDERS,
    # Without fused multiply-adds, the kernels round alike on every processor.
    extra_compile_args=["/std:c11", "/utf-8", "/fp:precise"]
    if sys.platform == "win32"
    else ["-O3", "-ffp-contract=off", "-fno-trapping-math"],
)
