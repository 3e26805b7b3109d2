"""Laying out units as chains of states. Their moves weigh nothing: the pdfs decide."""

from collections.abc import Mapping
from itertools import count

from oido.model.sections.units import Units, UnitState


def looping(pdf: int, last: bool) -> UnitState:
    return UnitState(pdf, 0, None if last else 0, 0 if last else None)


def left_to_right(kind: str, language: str, backgrounds: int, lengths: Mapping[str, int]) -> Units:
    """Each unit has so many states, and spends a frame or more in each."""
    pdfs = count(backgrounds)
    states = {
        name: [looping(next(pdfs), place == length - 1) for place in range(length)]
        for name, length in sorted(lengths.items())
    }
    return Units(kind, language, backgrounds, states)


def onset_and_rest(kind: str, language: str, backgrounds: int, names: list[str]) -> Units:
    """For long frames, of which a phone may have only one: a pdf for that, and one for any more."""
    states = {
        name: [UnitState(pdf, None, 0, 0), looping(pdf + 1, True)]
        for name, pdf in zip(sorted(names), count(backgrounds, 2), strict=False)
    }
    return Units(kind, language, backgrounds, states)
