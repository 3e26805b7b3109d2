"""Seeded fuzzing is short. OIDO_FUZZ=100 makes it a hundred times as long."""

import os
import subprocess

from oido.resources import NATIVE

EFFORT = int(os.environ.get("OIDO_FUZZ", "1"))
SANITIZE = ["-O1", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
KERNELS = NATIVE.parent / "host/kernels"


def sanitized(program, *arguments):
    """Builds the core and these sources."""
    includes = [f"-I{folder}" for folder in (NATIVE / "include", NATIVE / "src", KERNELS)]
    sources = [*NATIVE.glob("src/**/*.c"), *arguments]
    subprocess.run(["cc", *SANITIZE, *includes, *sources, "-lm", "-o", program], check=True)
    return program


def mutant(data, chance, pieces):
    """With a few stretches dropped, doubled, or replaced by one of `pieces`."""
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice([0, 1, 1, 2, 9])
        data = data[:start] + chance.choice([b"", data[start:end] * 3, *pieces]) + data[end:]
    return data
