"""Builds `oido._core`: the C core, and the training kernels beside it."""

import re
import sys
from pathlib import Path

from cffi import FFI

_HEADER = Path("native/include/oido.h").read_text(encoding="utf-8")
_FOLDERS = ["native/include", "native/src", "host/kernels"]


def _files(pattern: str) -> list[str]:
    return sorted(path.as_posix() for folder in _FOLDERS for path in Path(folder).glob(pattern))


def _declare(header: str) -> None:
    ffi.cdef(header.replace("extern const", "extern"))  # cffi takes the address of variables only


ffi = FFI()
for _private in ("oido_t", "oido_scorer_t", "oido_decoder_t", "oido_analyser_t"):
    ffi.cdef(f"typedef struct {{ ...; }} {_private};")
ffi.cdef("\n".join(re.findall(r"^#define OIDO_\w+ \d+\b", _HEADER, re.MULTILINE)))
_declare(_HEADER[_HEADER.index("typedef enum") : _HEADER.rindex("#ifdef __cplusplus")])
_declare(Path("host/kernels/training.h").read_text(encoding="utf-8"))
ffi.set_source(
    "oido._core",
    "".join(f'#include "oido_{name}.h"\n' for name in ("decoder", "front", "scorer"))
    + '#include "training.h"',
    sources=_files("*.c"),
    depends=_files("*.h"),
    include_dirs=_FOLDERS,
    # Without fused multiply-adds, the kernels round alike on every processor.
    extra_compile_args=[]
    if sys.platform == "win32"
    else ["-O3", "-ffp-contract=off", "-fno-trapping-math"],
)
