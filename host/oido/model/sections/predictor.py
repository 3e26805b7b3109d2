"""`pred`: what a tiny base knows. A small network gives any state its column of the tables."""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from oido.model.container import Record
from oido.model.sections.verifier import AlarmRates

# Beside the phones: a phrase's natural edge, the edge of one cut out of a sentence, and the place
# between two words.
EDGE, CUT, GAP = MARKS = "#", "|", "_"
_ARRAY, _FIELDS, _MOST_BYTES = ".npy", "fields.json", 1 << 26


@dataclass(frozen=True)
class Resolution:
    state_seconds: float  # a phone gets a state for each such stretch
    threshold: float = 0  # in log odds
    alarms: AlarmRates | None = None


@dataclass(frozen=True)
class Predictor(Record):
    """compiler/tiny/network.py says what its weights are."""

    TAG = b"pred"

    language: str
    symbols: Sequence[str]  # MARKS, and then the phones
    weights: Mapping[str, Any]  # arrays, which are stored in 16 bits
    resolutions: Sequence[Resolution]  # that it was trained at, the finest first

    def to_bytes(self) -> bytes:
        fields = {name: it for name, it in vars(self).items() if name != "weights"}
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            archive.writestr(zipfile.ZipInfo(_FIELDS), json.dumps(fields, default=asdict))
            for name, array in self.weights.items():
                with archive.open(zipfile.ZipInfo(name + _ARRAY), "w") as file:
                    np.save(file, np.asarray(array, "<f2"))
        return content.getvalue()

    @classmethod
    def from_bytes(cls, payload: bytes) -> "Predictor":
        try:
            with zipfile.ZipFile(io.BytesIO(payload)) as archive:
                if sum(it.file_size for it in archive.infolist()) > _MOST_BYTES:
                    raise ValueError("too large")
                fields = json.loads(archive.read(_FIELDS))
                weights = {
                    name.removesuffix(_ARRAY): np.load(io.BytesIO(archive.read(name))).astype("f4")
                    for name in archive.namelist()
                    if name.endswith(_ARRAY)
                }
        except (zipfile.BadZipFile, EOFError, RuntimeError) as error:
            raise ValueError("not an archive of arrays") from error
        if not all(np.isfinite(it).all() for it in weights.values()):
            raise ValueError("a weight is no number")
        resolutions = [
            Resolution(
                float(it["state_seconds"]), float(it["threshold"]), AlarmRates.checked(it["alarms"])
            )
            for it in fields["resolutions"]
        ]
        return cls(str(fields["language"]), [*map(str, fields["symbols"])], weights, resolutions)
