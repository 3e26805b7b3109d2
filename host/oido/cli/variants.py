"""`variants`."""

from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import oido
from oido.cli import options, terminal
from oido.files import check_writable

if TYPE_CHECKING:
    from oido.methods.variants import Figures


class Generator(str, Enum):
    ALL = "all"
    MIN_COUNT = "min-count"
    MAX_ERRORS = "max-errors"
    POSITIVE = "positive"
    NEGATIVE = "negative"
    N_BEST = "n-best"


class Filter(str, Enum):
    GAIN = "gain"
    PARTIAL_PROBABILITY = "partial-probability"
    GLOBAL_PROBABILITY = "global-probability"
    PARTIAL_ENTROPY = "partial-entropy"
    GLOBAL_ENTROPY = "global-entropy"


def variants(
    corpus: Annotated[Path, Argument(metavar="CORPUS", help="Words, or transcribed sentences.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The lexicon to write.")],
    base: Annotated[str, Option(metavar="MODEL", help="The model that hears the phones.")] = "en",
    lexicon: options.Lexicons = None,
    held_out: Annotated[
        Path | None, Option(metavar="CORPUS", help="To measure on; by default, a fifth of CORPUS.")
    ] = None,
    generate: Annotated[Generator, Option(help="Which strings to consider.")] = Generator.ALL,
    filter: Annotated[Filter, Option(help="How to rank them.")] = Filter.GAIN,
    growth: Annotated[float, Option(metavar="X", help="Variants to keep for each entry.")] = 2.5,
    min_count: Annotated[int, Option(metavar="N", help="For min-count.")] = 2,
    max_errors: Annotated[int, Option(metavar="N", help="For max-errors.")] = 2,
    list_share: Annotated[
        float, Option(metavar="SHARE", help="For positive and negative: the list that counts.")
    ] = 0.01,
    json: options.Json = False,
) -> None:
    """Learn pronunciations from recordings, and say whether they help."""
    from oido.methods.variants import Policy

    check_writable(output)
    learnt = oido.learn_variants(
        corpus,
        base,
        held_out=held_out,
        lexicons=lexicon or (),
        policy=Policy(generate.value, filter.value, growth, min_count, max_errors, list_share),
        progress=terminal.shows_progress(),
    )
    learnt.save(output)
    if json:
        terminal.say_json(learnt.to_json())
        return
    both = (learnt.before, learnt.after)
    terminal.say_table(list(_rows(both)), numeric=True)
    before, after = both
    helped = {
        "preselection": after.inclusion.length_for() < before.inclusion.length_for(),
        "the integrated search": after.accuracy.value > before.accuracy.value,
    }
    for name, it_did in helped.items():
        terminal.say(f"The variants {'helped' if it_did else 'did not help'} {name}.")


def _rows(both: "tuple[Figures, Figures]") -> Iterator[list[object]]:
    yield [f"on {both[0].accuracy.total} held-out takes", "before", "after"]
    yield ["pronunciations", *(it.pronunciations for it in both)]
    yield ["preselection: list for 98%", *(it.inclusion.length_for() for it in both)]
    for n in both[0].inclusion.curve:
        yield [f"  included in {n}", *(f"{it.inclusion.rate(n).value:.1%}" for it in both)]
    yield ["integrated search: right", *(f"{it.accuracy.value:.1%}" for it in both)]
    yield ["  95% interval", *("{:.1%} to {:.1%}".format(*it.accuracy.interval) for it in both)]
