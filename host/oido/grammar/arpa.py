"""Language models in the ARPA text format."""

import math
import re
import unicodedata
from collections import Counter
from pathlib import Path

from oido.errors import GrammarError
from oido.files import StrPath, write_atomic
from oido.grammar.ngram import FIRST, LAST, NEVER, UNKNOWN, Gram, NgramModel
from oido.text.reading import read_lines

DATA = "\\data\\"
MAX_ORDER = 5
_COUNT = re.compile(r"ngram\s+(\d{1,2})\s*=\s*(\d{1,12})")
_SECTION = re.compile(r"\\(\d{1,2})-grams:")
_AGAIN = "Make the file again."


def read_arpa(path: StrPath) -> NgramModel:
    lines = read_lines(Path(path), GrammarError)
    if not any(line == DATA for _, line in lines):  # anything may come before it
        raise GrammarError(f"{path}: has no {DATA} line. Give a language model in ARPA format.")
    promised, found = Counter[int](), Counter[int]()
    probabilities: dict[Gram, float] = {}
    backoffs: dict[Gram, float] = {}
    order = 0
    for place, line in lines:
        if line == "\\end\\":
            break
        if not order and (count := _COUNT.fullmatch(line)):
            promised[int(count[1])] = int(count[2])
        elif section := _SECTION.fullmatch(line):
            if not 0 < (order := int(section[1])) <= MAX_ORDER:
                raise GrammarError(f"{place}: is of order {order}. Use at most {MAX_ORDER}.")
        else:
            gram, (probability, *backoff) = _entry(line, order, place)
            found[order] += 1
            probabilities[gram] = probability
            if any(backoff):
                (backoffs[gram],) = backoff
    else:
        raise GrammarError(f"{path}: has no \\end\\ line, so it is cut short. {_AGAIN}")
    if +promised != found:
        raise GrammarError(f"{path}: its n-grams are not as many as {DATA} says. {_AGAIN}")
    if (LAST,) not in probabilities:
        raise GrammarError(f"{path}: has no {LAST}, so no sentence can end. {_AGAIN}")
    return NgramModel(probabilities, backoffs)


def _entry(line: str, order: int, place: str) -> tuple[Gram, list[float]]:
    fields = unicodedata.normalize("NFC", line).split()
    try:
        numbers = [max(float(field), NEVER) for field in (fields[0], *fields[order + 1 :])]
    except ValueError:
        numbers = [math.nan]
    if not order or len(fields) - order not in (1, 2) or not all(n < -NEVER for n in numbers):
        raise GrammarError(
            f"{place}: is not a log probability, {order} words and an optional back-off. {_AGAIN}"
        )
    words = fields[1 : order + 1]
    return tuple(w.lower() if w.lower() in (FIRST, LAST, UNKNOWN) else w for w in words), numbers


def write_arpa(model: NgramModel, path: StrPath) -> None:
    sizes = range(1, model.order + 1)
    by_size = [sorted(gram for gram in model.probabilities if len(gram) == size) for size in sizes]
    lines = [DATA, *(f"ngram {size}={len(by_size[size - 1])}" for size in sizes)]
    for size, grams in enumerate(by_size, 1):
        lines += ["", f"\\{size}-grams:"]
        for gram in grams:
            backoff = f"\t{model.backoffs.get(gram, 0):.6f}" if size < len(sizes) else ""
            lines.append(f"{model.probabilities[gram]:.6f}\t{' '.join(gram)}{backoff}")
    write_atomic(path, "\n".join([*lines, "", "\\end\\", ""]))
