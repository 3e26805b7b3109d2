"""Where the C sources, the boards and the ready models are: in the wheel, or in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

NATIVE = _ROOT / "native"
BOARDS = _ROOT / "boards"
READY_MODELS = _ROOT / "quantized_models"
