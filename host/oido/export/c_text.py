"""Users' text as C identifiers and literals."""

import re
import unicodedata
from collections.abc import Sequence

_BYTES_PER_LINE = 16


def identifier(text: str) -> str:
    """`¡Ñandú, 2!` becomes `nandu_2`. Empty if the text has no Latin letter or digit."""
    unaccented = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "_".join(re.findall("[a-z0-9]+", "".join(unaccented).casefold()))


def unique_identifiers(texts: Sequence[str]) -> list[str]:
    """Texts that would share an identifier, or have none, are told apart by their index."""
    plain = [identifier(text) for text in texts]
    taken = set(plain) | {""}
    unique = []
    for index, name in enumerate(plain):
        if not name or plain.count(name) > 1:
            while name in taken:
                name = f"{name or 'number'}_{index}"
            taken.add(name)
        unique.append(name)
    return unique


def string_literal(text: str) -> str:
    """ASCII only, without trigraphs, and safe inside a comment too."""
    escaped = (
        chr(byte) if 32 <= byte < 127 and byte not in b'"\\?*' else f"\\{byte:03o}"
        for byte in text.encode()
    )
    return f'"{"".join(escaped)}"'


def byte_rows(data: bytes) -> str:
    rows = (data[at : at + _BYTES_PER_LINE] for at in range(0, len(data), _BYTES_PER_LINE))
    return "\n".join("    " + " ".join(f"0x{byte:02x}," for byte in row) for row in rows)
