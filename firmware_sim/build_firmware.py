"""Compiles the core, the firmware application and the `sim` board as `oido_sim._firmware`."""

import sys
from pathlib import Path

from cffi import FFI

# Relative, as setuptools requires: it runs this from the project's root.
FOLDERS = [Path(name) for name in ("native/include", "native/src", "boards/app", "boards/sim")]

header = Path("boards/sim/sim.h").read_text(encoding="utf-8")

ffi = FFI()
ffi.cdef("\n".join(line for line in header.splitlines() if not line.startswith("#")))
ffi.cdef('extern "Python" void transmit(const uint8_t *bytes, size_t count);')
ffi.set_source(
    "oido_sim._firmware",
    '#include "sim.h"',
    sources=[str(path) for folder in FOLDERS for path in sorted(folder.rglob("*.c"))],
    depends=[str(path) for folder in FOLDERS for path in sorted(folder.rglob("*.h"))],
    include_dirs=[str(folder) for folder in FOLDERS],
    extra_compile_args=["/std:c11", "/utf-8"] if sys.platform == "win32" else [],
)
