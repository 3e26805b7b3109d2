"""What enrolment answers, whether it runs in this process or behind a serial port."""

import unicodedata
from dataclasses import dataclass

from oido._core import lib
from oido.errors import EnrolmentError
from oido.model.sections import MAX_LABEL_BYTES

_CAUSES = {
    lib.OIDO_ERR_FULL: "there is no room for more words. Delete some",
    lib.OIDO_ERR_FLASH: "the flash did not keep what was written. Check the power supply",
    lib.OIDO_ERR_FOREIGN: "the words are for a model with another front end, or from a newer "
    "release. Flash the model that they were enrolled with, or clear them",
    lib.OIDO_ERR_NO_TAKES: "no take holds a word. Say it alone, within two seconds, and check "
    "the microphone with `oido doctor`",
    lib.OIDO_ERR_NAME: "another word has that name. Choose another",
    lib.OIDO_ERR_VERSION: "the words are from a newer release. Upgrade, and flash the board again",
    **dict.fromkeys(
        (lib.OIDO_ERR_MATCHER, lib.OIDO_ERR_NO_STORE),
        "this board has no flash for enrolled words. Use a microbit, or enrol on the PC with -o",
    ),
}


@dataclass(frozen=True)
class Enrolled:
    name: str
    takes: int  # that counted
    like: str | None  # a word or a command that it may be taken for
    steady: bool  # False if its takes were so unlike that it is better enrolled again

    @property
    def warnings(self) -> list[str]:
        found = {
            f"sounds like {self.like!r}. Choose another word.": self.like is not None,
            "was said in very different ways. Enrol it again.": not self.steady,
            "has fewer than three takes, and will often be missed.": self.takes < 3,
        }
        return [f"{self.name!r} {warning}" for warning, holds in found.items() if holds]


def check(error: int, place: str) -> None:
    """Raise for an `oido_err_t`."""
    if error:
        cause = _CAUSES.get(error, "the words are damaged. Use another backup")
        raise EnrolmentError(f"{place}: {cause}.")


def name_bytes(name: str) -> bytes:
    encoded = " ".join(unicodedata.normalize("NFC", name).split()).encode(errors="replace")
    if not 0 < len(encoded) <= MAX_LABEL_BYTES or 0 in encoded:
        raise EnrolmentError(f"{name!r} cannot name a word. Give 1 to {MAX_LABEL_BYTES} bytes.")
    return encoded
