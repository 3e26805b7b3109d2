"""Compiling typed commands with the best base that a board can run."""

import contextlib
from collections.abc import Sequence
from functools import partial
from typing import Any

from oido.compiler import Compiled, compile_grammar
from oido.errors import GrammarError, ModelError
from oido.files import StrPath
from oido.firmware import timing
from oido.firmware.building import check_fit
from oido.firmware.manifests import SIM, Board, BoardLike, as_board
from oido.grammar import WordGraph
from oido.model import Model, ModelLike, as_model, ready_models


def compile_for_board(
    board: BoardLike,
    grammar: StrPath | Sequence[str] | WordGraph | None = None,
    base: ModelLike = "en",
    **options: Any,
) -> Compiled:
    """As `compile_grammar`. Where a ready base is too large or too slow for the board, its tiny
    twin takes its place, and is cut to fit."""
    compile_with = partial(compile_grammar, grammar, **options)
    if board == SIM:
        as_model(base).check_for_chip()
        return compile_with(base=base)
    chip, twin = as_board(board), f"{base}-tiny"
    fits = partial(runs_on, board=chip)
    if twin in ready_models() and not chip.takes_grammars:
        base = twin
    compiled = compile_with(base=base, fits=fits)
    if not fits(compiled.model) and twin in ready_models():
        # What the twin cannot take keeps the first base, if that is only slow.
        faults = (ModelError,) if chip.shortfalls(compiled.model) else (GrammarError, ModelError)
        with contextlib.suppress(*faults):
            return compile_with(base=twin, fits=fits)
    check_fit(compiled.model, chip)
    return compiled


def runs_on(model: Model, board: Board) -> bool:
    """Whether it fits, and keeps up with the microphone."""
    most = board.real_time_net_bytes if model.scorer == "net" else board.real_time_bytes
    is_quick = most is None or len(model.chip_bytes) <= most
    return not board.shortfalls(model) and is_quick and not timing.warning(model, board)
