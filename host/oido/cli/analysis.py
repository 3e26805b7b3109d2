"""`parse`, `segment` and `syllables`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import oido
from oido.cli import options, terminal
from oido.errors import AudioError
from oido.files import write_atomic


def parse(
    model: Annotated[str, Argument(metavar="MODEL", help="A base, such as en or es.")],
    grammar: Annotated[Path, Argument(metavar="GRAMMAR", help="Any JSGF grammar.")],
    audio: Annotated[list[str], Argument(metavar="AUDIO...", help="A file for each sentence.")],
    json: options.Json = False,
    lexicon: options.Lexicons = None,
    lattices: Annotated[
        Path | None, Option(metavar="DIR", help="Also write each lattice, in HTK's format.")
    ] = None,
    ends: Annotated[int, Option(metavar="N", help="Words to keep at each step.")] = 10,
    quantum: Annotated[float, Option(metavar="MS", help="Round their times to this.")] = 30,
    margin: Annotated[
        float, Option(metavar="SHARE", help="Of the audio that may be left out at each end.")
    ] = 0.05,
) -> None:
    """Spot words in each file, and parse them with a context-free grammar."""
    stems = [Path(file).stem for file in audio]
    if lattices and len(set(stems)) < len(stems):
        raise typer.BadParameter("needs files with different names.", param_hint="--lattices")
    parser = oido.Parser(
        model, grammar, lexicons=lexicon or (), ends=ends, quantum_ms=quantum, margin=margin
    )
    failed = False
    for file, stem in zip(audio, stems, strict=True):
        try:
            found = parser.parse(file)
        except AudioError as error:
            terminal.complain(error)
            failed, line = True, {"text": None, "error": str(error)}
            cells = ["(unreadable)"]
        else:
            line, slots = found.to_json(), map("=".join, found.slots.items())
            cells = [found.text, *slots, str(found.tree)] if found.text else ["(no sentence)"]
            if lattices:
                slf = found.lattice.to_slf(stem).encode(errors="backslashreplace")
                write_atomic(lattices / f"{stem}.slf", slf)
        if json:
            terminal.say_json({"file": file, **line})
        else:
            terminal.say_cells(file, *cells)
    if failed:
        raise typer.Exit(1)


def segment(
    audio: Annotated[Path, Argument(metavar="AUDIO", help="A recording of Spanish.")],
    words: Annotated[list[str], Argument(metavar="WORD...", help="What it says.")],
    textgrid: Annotated[
        Path | None, Option(metavar="FILE", help="Also write a TextGrid, for Praat.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Also draw it, as .png, .svg or .pdf.")
    ] = None,
    ero: Annotated[bool, Option(help="Use the energy above 3.5 kHz too.")] = True,
    json: options.Json = False,
) -> None:
    """Find where each syllable of a recording lies."""
    from oido.segmentation import to_picture, to_textgrid

    found = oido.segment(audio, " ".join(words), use_ero=ero)
    if plot:
        write_atomic(plot, to_picture(found, plot.suffix[1:].lower() or "png"))
    if textgrid:
        write_atomic(textgrid, to_textgrid(found))
    if not found.agrees:
        terminal.note(
            f"warning: {audio}: has {found.counted} clear syllables, and the text has "
            f"{found.expected}. Check the boundaries."
        )
    if json:
        syllables = [syllable._asdict() for syllable in found.syllables]
        counts = {"expected": found.expected, "counted": found.counted}
        terminal.say_json({"file": str(audio), "syllables": syllables, **counts})
    else:
        for text, start, end in found.syllables:
            terminal.say_cells(f"{start:.3f}", f"{end:.3f}", text)


def syllables(
    words: Annotated[list[str], Argument(metavar="WORD...")], json: options.Json = False
) -> None:
    """Divide Spanish words into syllables."""
    from oido.text.spanish.syllables import stressed

    for word in " ".join(words).split():
        parts = oido.syllables(word)
        if json:
            terminal.say_json({"word": word, "syllables": parts, "stressed": stressed(parts)})
        else:
            terminal.say(terminal.plain("-".join(parts)))
