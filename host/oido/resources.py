"""Where the C sources, the boards and the ready models are, and the cache."""

import os
from pathlib import Path

from platformdirs import user_cache_path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

NATIVE = _ROOT / "native"
BOARDS = _ROOT / "boards"
READY_MODELS = _ROOT / "quantized_models"


def cache_folder() -> Path:
    return Path(os.environ.get("OIDO_CACHE") or user_cache_path("oido")).absolute()
