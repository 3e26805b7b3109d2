"""What some trainings need beyond a plain install."""

import importlib.util

from oido.errors import OidoError


def check_torch() -> None:
    if not importlib.util.find_spec("torch"):
        raise OidoError("Training a net needs PyTorch. Install it: pip install torch")
