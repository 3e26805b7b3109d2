"""`compile`, `pronounce` and `lm`."""

from enum import Enum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

import oido
from oido.cli import options, terminal
from oido.files import check_writable

_MOST_WARNINGS, _MOST_READINGS = 20, 3


class Smoothing(str, Enum):
    INTERPOLATED = "interpolated"
    GOOD_TURING = "good-turing"


def compile_grammar(
    output: options.Output,
    grammar: Annotated[
        Path | None,
        Argument(
            metavar="GRAMMAR", help="A list, JSGF, sentences.ini, Home Assistant YAML or ARPA."
        ),
    ] = None,
    names: Annotated[
        Path | None, Option(metavar="FILE", help="Names to be spelled, in place of GRAMMAR.")
    ] = None,
    column: Annotated[
        str | None,
        Option(metavar="HEADING", help="Where a table has the commands or names; or its number."),
    ] = None,
    base: Annotated[
        str | None,
        Option(metavar="MODEL", help="The model that knows the sounds, such as en, es or en-tiny."),
    ] = None,
    lexicon: options.Lexicons = None,
    board: Annotated[
        str | None,
        Option("--board", metavar="BOARD", help="Choose the base that suits this board."),
    ] = None,
    tokens: Annotated[
        int | None, Option(metavar="N", help="The most paths to follow. Each takes 52 bytes.")
    ] = None,
    beam: Annotated[
        float | None, Option(metavar="NATS", help="How far behind a path may fall.")
    ] = None,
    word_penalty: Annotated[
        float | None, Option(metavar="NATS", help="Higher hears fewer words.")
    ] = None,
    language_weight: Annotated[
        float | None, Option(metavar="X", help="How much the grammar's weights count.")
    ] = None,
    wake: Annotated[
        str | None,
        Option(metavar="PHRASE", help="Accept commands only after this. Alone, it is the command."),
    ] = None,
    wake_window: options.WakeWindow = 5,
    false_alarms: Annotated[
        float | None,
        Option(metavar="N", help="Allow so many in an hour of talk, over all commands."),
    ] = None,
    background: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="Count false alarms in this audio. Repeatable."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Turn commands typed as text, or names to be spelled, into a model."""
    from oido.firmware import check_fit

    check_writable(output)
    given = {
        "tokens": tokens,
        "beam": beam,
        "word_penalty": word_penalty,
        "language_weight": language_weight,
    }
    tuning: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if names and (wake or false_alarms or background):
        raise BadParameter("takes no --wake, --false-alarms or --background.", param_hint="--names")
    if names and not grammar:
        compiled = oido.compile_names(
            names, base or "letters-en", column=column, lexicons=lexicon or (), **tuning
        )
    elif (grammar or wake is not None) and not names:
        compile_it = partial(oido.compile_for_board, board) if board else oido.compile_grammar
        compiled = compile_it(
            grammar,
            base or "en",
            lexicons=lexicon or (),
            column=column,
            wake=wake,
            wake_window=wake_window,
            false_alarms=false_alarms,
            background=background or (),
            **tuning,
        )
    else:
        raise BadParameter("give either GRAMMAR or --names, or --wake alone.", param_hint="GRAMMAR")
    model = compiled.model
    if board:
        check_fit(model, board)
    model.save(output)
    if not compiled.other_language:  # or every word would be remarked on
        _remark(compiled, of_names=bool(names))
    if json:
        terminal.say_json(compiled.to_json())
    else:
        sizes = (
            f"{len(model.chip_bytes):,} bytes of flash, {model.memory_bytes:,} of working memory"
        )
        used = f", from {model.training_record['base']}" * bool(board)
        terminal.say(terminal.plain(f"Wrote {output}{used}: {sizes}"))
        if compiled.false_alarms is not None:
            kind = "wakes" if model.info()["wake"] else "alarms"
            terminal.say(
                f"Expect about {_roughly(compiled.false_alarms)} false {kind} in an hour of talk."
            )


def _remark(compiled: "oido.Compiled", of_names: bool) -> None:
    _warn([f"Skipped {fault}" for fault in compiled.skipped])
    _warn(
        [f"{word!r} is heard as {_either(texts)}." for word, texts in compiled.readings.items()],
        "note",
    )
    _warn(
        [
            f"{word!r} is in no lexicon, and was taken as {' '.join(phones)}. "
            "--lexicon corrects it."
            for word, phones in compiled.guessed.items()
        ]
    )
    _warn(
        [
            f"{first!r} and {second!r} {'sound the same' if same else 'differ in one sound'}. "
            + ("Only the first is kept." if of_names else "Reword one.")
            for first, second, same in compiled.alike
        ]
    )
    _warn(
        [
            f"{sentence!r} is a sentence of both {first} and {second}, and either may be reported. "
            "Reword one, or take `public` off a rule that is only a part of another."
            for sentence, first, second in compiled.ambiguous
        ]
    )
    _warn(
        [
            f"{command!r} is too short to be safe: talk sets it off about {_roughly(per_hour)} "
            f"times an hour, unless it is often missed. It has {sounds} sounds. Add a word, to "
            f"make {needed} or more, or put the commands behind a longer --wake phrase."
            for command, per_hour, sounds, needed in compiled.unsafe
        ]
    )


def _either(texts: list[str]) -> str:
    more = f", or in {len(texts) - _MOST_READINGS} more ways" * (len(texts) > _MOST_READINGS + 1)
    return " or ".join(f'"{text}"' for text in (texts[:_MOST_READINGS] if more else texts)) + more


def _roughly(rate: float) -> str:
    return f"{rate:.2g}" if rate < 10 else f"{rate:,.0f}"


def _warn(lines: list[str], level: str = "warning") -> None:
    for line in lines[:_MOST_WARNINGS]:
        terminal.note(f"{level}: {line}")
    if len(lines) > _MOST_WARNINGS:
        terminal.note(f"{level}: and {len(lines) - _MOST_WARNINGS:,} more. --json lists them all.")


def pronounce(
    words: Annotated[list[str], Argument(metavar="WORD...")],
    lang: options.Language = "en",
    lexicon: options.Lexicons = None,
) -> None:
    """Show how words are taken to sound, as lines for a lexicon."""
    from oido.text import format_lexicon

    for word in " ".join(words).split():
        known = oido.Lexicon(lang, lexicon or ())
        known.expect({word: ()})
        for line in format_lexicon({word: known.pronounce(word)}):
            terminal.say(terminal.plain(line + "  # guessed" * bool(known.guessed)))


def lm(
    sources: Annotated[
        list[Path],
        Argument(
            metavar="TEXT...", help="Files with a sentence a line, or corpora. Or one ARPA model."
        ),
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="The ARPA file to write.")
    ] = None,
    order: Annotated[int, Option(metavar="N", help="2 for bigrams, 3 for trigrams.")] = 2,
    smoothing: Annotated[
        Smoothing, Option(help="For what was never seen.")
    ] = Smoothing.INTERPOLATED,
    test: Annotated[
        Path | None, Option(metavar="TEXT", help="Report the perplexity of these sentences.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Estimate an n-gram language model, or measure one."""
    from oido.corpora import read_sentences
    from oido.grammar import estimate, is_arpa, read_arpa, write_arpa

    if not output and not test:
        raise BadParameter("give a file to write, or --test.", param_hint="--output")
    if len(sources) == 1 and is_arpa(sources[0]):
        model = read_arpa(sources[0])
    else:
        sentences = (words for source in sources for words in read_sentences(source, "train"))
        model = estimate(sentences, order, smoothing.value)
    facts: dict[str, float] = {"order": model.order, "ngrams": len(model.probabilities)}
    if test:
        facts |= model.perplexity(read_sentences(test, "test"))._asdict()
    if output:
        write_arpa(model, output)
    if json:
        terminal.say_json(facts)
    else:
        terminal.say_table([[name.replace("_", " "), round(n, 2)] for name, n in facts.items()])
