"""A base for one language as the start of a base for another."""

from collections.abc import Iterable

import torch

from oido.model.sections import PDF_GROUP
from oido.model.sections.units import Units
from oido.text.lexicon import nearest_english
from oido.training.scorers.net import Net
from oido.training.trellis.topology import onset_and_rest


def to_language(net: Net, units: Units, language: str, phones: Iterable[str]) -> Units:
    """Gives `net` an output for each of these phones, copied from the one most like it.

    A phone that is like none of its own starts as the mean of them all.
    """
    nearest = nearest_english(language)
    unheard = nearest if language.startswith("es") else ()  # Spanish gets all of its phones
    changed = onset_and_rest("phone", language, units.backgrounds, [*{*phones, *unheard}])
    layer = torch.cat([net.output, net.output_bias[:, None]], 1)
    count = changed.pdf_count + -changed.pdf_count % PDF_GROUP
    rows = layer[units.backgrounds : units.pdf_count].mean(0).repeat(count, 1)
    rows[: units.backgrounds] = layer[: units.backgrounds]
    for phone in changed.states:
        if not units.missing([model := nearest.get(phone, phone)]):
            for state, old in zip(*changed.chains([phone]), *units.chains([model]), strict=False):
                rows[state.pdf] = layer[old.pdf]
    net.output.data, net.output_bias.data = rows[:, :-1].contiguous(), rows[:, -1].contiguous()
    return changed
