"""Running a benchmark's parts, and printing their figures."""

import argparse
from collections.abc import Callable

from oido.evaluation import Rate, Share


def run_parts(description: str | None, *parts: Callable[[], None]) -> None:
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("part", nargs="?", choices=list(named), help="by default, all of them")
    chosen = parser.parse_args().part
    for name in [chosen] if chosen else named:
        print(name, flush=True)
        named[name]()


def show(name: str, share: Share, baseline: Share | None = None) -> None:
    if share.total:
        low, high = share.interval
        line = f"{share.value:.2%} ({low:.1%} to {high:.1%}), {share.count} of {share.total}"
        if baseline:
            line += f"; {100 * (share.value - baseline.value):+.2f} points"
        print(f"  {name}: {line}", flush=True)


def show_rate(name: str, rate: Rate) -> None:
    low, high = rate.interval
    line = f"{rate.per_hour:.1f} an hour ({low:.1f} to {high:.1f})"
    print(f"  {name}: {line}, {rate.count} in {rate.hours:.2f} h", flush=True)
