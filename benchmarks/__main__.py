"""Every figure of docs/benchmarks.md, in its order."""

import subprocess
import sys

COMMANDS = (
    "rejection commands commands-tiny",
    "accuracy",
    "homes",
    "tiny",
    "sentences",
    "spanish",
    "languages",
    "oropeza",
    "names",
    "variants",
    "own_voice",
    "microphones",
    "peers",
    "wake_peers",
    "chips",
    "chips --model commands",
    "cmsis",
    "pico",
    "soak",
    "scale",
)

failed = False
for command in COMMANDS:
    print(f"\n== {command}", flush=True)
    failed |= subprocess.call([sys.executable, "-m", *f"benchmarks.{command}".split()]) != 0
sys.exit(failed)
