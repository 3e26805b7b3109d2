"""`trng`: how a model was made, for `oido info`."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from oido.model.container import Record


@dataclass(frozen=True)
class TrainingRecord(Record):
    TAG = b"trng"

    fields: Mapping[str, Any]
    compact: bool = False  # stored without spaces

    def to_bytes(self) -> bytes:
        return json.dumps(self.fields, separators=(",", ":") if self.compact else None).encode()

    @classmethod
    def from_bytes(cls, payload: bytes) -> "TrainingRecord":
        record = cls(dict(json.loads(payload)))
        return cls(record.fields, compact=record.to_bytes() != payload)
