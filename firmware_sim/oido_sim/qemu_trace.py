"""Exact instruction counts from QEMU's log of the blocks that it translates and runs."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

from oido.errors import BoardError
from oido_sim.attribution import APPLICATION, Function, Tally

# Besides the core, these are logged, since the core returns to them. Interrupts are not.
_CALLERS = ("app", "send")


def log_options(functions: Sequence[Function], file: str) -> list[str]:
    logged = (each for each in functions if each.part != APPLICATION or each.source in _CALLERS)
    ranges = ",".join(f"{each.start:#x}..{each.end - 1:#x}" for each in logged)
    return ["-d", "in_asm,exec,nochain", "-dfilter", ranges, "-D", file]


def _blocks_run(log: Iterable[bytes]) -> Iterator[tuple[int, int]]:
    """The address and the length in instructions of each block, as it is run."""
    known: dict[bytes, tuple[int, int]] = {}  # by the line that announces it
    listed = 0  # instructions of a block that has been translated, and is about to be announced
    latest = None
    for line in log:
        if line.startswith(b"Trace"):
            if latest:
                yield latest
            if listed:
                known[line], listed = (int(line.split(b"/")[1], 16), listed), 0
            if (latest := known.get(line)) is None:
                raise BoardError(
                    "QEMU does not list the instructions that it runs. "
                    "Install one that was built with the Capstone disassembler."
                )
        elif line.startswith(b"IN:"):
            listed = 0
        elif line.startswith(b"0x"):
            listed += 1
        elif line.startswith(b"Stopped") and latest and b"%08x]" % latest[0] in line:
            latest = None  # an interrupt came first, so it will be announced again
    if latest:
        yield latest


def tally(log: Iterable[bytes], functions: Sequence[Function]) -> Tally | None:
    """Counts the first stream that is finished, from after oido_start up to oido_finish."""
    starts = [each.start for each in functions]
    parts = [each.part for each in functions]
    counts, part, this_call = Tally(), APPLICATION, 0
    calls: list[Function] = []  # within the core, outermost first
    function = None
    starting = False
    for address, length in _blocks_run(log):
        if function is None or not function.start <= address < function.end:
            index = bisect_right(starts, address) - 1
            function = functions[index]
            if part == APPLICATION and parts[index] not in (None, APPLICATION):
                if function.name == "oido_finish":
                    return counts
                starting = function.name == "oido_start"
                this_call = 0
                calls.clear()
            part = parts[index] or part
            if starting:
                counts = Tally()
                starting = part != APPLICATION
            if part != APPLICATION:
                # Nothing recurses, so to meet a function again is to have returned to it.
                if function in calls:
                    del calls[calls.index(function) :]
                calls.append(function)
                depth = sum(each.stack_bytes for each in calls)
                counts.core_stack_bytes = max(counts.core_stack_bytes, depth)
        if part != APPLICATION:
            counts.by_part[part] += length
            this_call += length
            if this_call > counts.longest_call:
                counts.longest_call = this_call
    return None
