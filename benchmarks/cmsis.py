"""Instructions for a frame of the front end beside CMSIS-DSP's arm_mfcc_q15, on one emulated chip.

Downloads the `cmsisdsp` source package with pip. Both sides get the window, bands and cepstra of
the default front end, and the same speech. CMSIS-DSP is built with its DSP paths and unrolling on.
"""

import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.corpora import spoken_commands
from oido.firmware import as_board
from oido.model import Model
from oido.model.sections import FrontEnd
from oido.resources import NATIVE
from oido_sim.programs import Program

_PACKAGE = "cmsisdsp==1.10.3"
_FRAMES = 25
_HERE = Path(__file__).with_name("cmsis_program")
_SOURCES = """
    arm_mfcc_q15 arm_mfcc_init_q15 arm_rfft_q15 arm_rfft_init_q15 arm_cfft_q15 arm_cfft_init_q15
    arm_cfft_radix4_q15 arm_bitreversal arm_bitreversal2 arm_common_tables arm_const_structs
    arm_absmax_q15 arm_divide_q15 arm_abs_q15 arm_scale_q15 arm_mult_q15 arm_shift_q15
    arm_cmplx_mag_q15 arm_sqrt_q31 arm_dot_prod_q15 arm_scale_q31 arm_vlog_q31 arm_offset_q31
    arm_shift_q31 arm_mat_vec_mult_q15
"""


def download(folder: Path) -> Path:
    options = ["--quiet", "--no-binary", "cmsisdsp", "--no-deps", "--no-build-isolation"]
    pip = [sys.executable, "-m", "pip", "download", *options, "--dest", str(folder), _PACKAGE]
    subprocess.run(pip, check=True)
    with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
        for member in archive:
            if member.isfile() and member.name.endswith((".c", ".h")) and ".." not in member.name:
                archive.extract(member, folder)
    return next(folder.glob("cmsisdsp-*/Source")).parent


def inputs_header(front: FrontEnd) -> str:
    def array(kind: str, name: str, values: Iterable[float]) -> str:
        numbers = ", ".join(str(round(float(value))) for value in values)
        return f"static const {kind} OIDO_ROM {name}[] = {{{numbers}}};\n"

    centres = front.band_centres()
    edges = list(zip(centres, centres[1:], centres[2:], strict=False))
    ramps = [np.interp(range(a + 1, c), [a, b, c], [0, 32767, 0]) for a, b, c in edges]
    samples = spoken_commands("commands/test", front.sample_rate)[0][1]
    count = front.window_samples + _FRAMES * front.hop_samples
    sizes = (
        f"WINDOW = {front.window_samples}, HOP = {front.hop_samples}, BANDS = {front.bands}, "
        f"CEPSTRA = {front.cepstra}, FRAMES = {_FRAMES}"
    )
    return (
        f"enum {{ {sizes} }};\n"
        + array("uint8_t", "model", Model.load("commands-tiny").chip_bytes)
        + array("int16_t", "speech", samples[(len(samples) - count) // 2 :][:count])
        + array("int16_t", "window_q15", np.hanning(front.window_samples) * 32767)
        + array("int16_t", "cosines_q15", front.cosines().ravel() * 64.0)
        + array("int16_t", "ramps_q15", np.concatenate(ramps))
        + array("uint32_t", "ramp_starts", centres[:-2] + 1)
        + array("uint32_t", "ramp_lengths", map(len, ramps))
    )


def instructions_per_frame(program: Program) -> list[float]:
    """Between each call of `begin_count` and the next of `end_count`."""
    program.run("-singlestep", "-d", "exec,nochain", "-D", "trace")
    with (program.folder / "trace").open() as trace:
        functions = [line.split()[-1] for line in trace if line.startswith("Trace")]
    begins = [at for at, name in enumerate(functions) if name == "begin_count"]
    return [(functions.index("end_count", at) - at) / _FRAMES for at in begins]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cmsis = download(folder)
        (folder / "inputs.h").write_text(inputs_header(FrontEnd()))
        headers = (folder, _HERE, cmsis / "Include", cmsis / "PrivateInclude")
        arguments: list[str | Path] = [
            *(
                "-DARM_MATH_LOOPUNROLL",
                "-fno-strict-aliasing",
                "-Werror=implicit-function-declaration",
            ),
            *(f"-I{path}" for path in headers),
            *(next(cmsis.glob(f"Source/*/{source}.c")) for source in _SOURCES.split()),
            *NATIVE.glob("src/**/*.c"),
            _HERE / "front_ends.c",
        ]
        for level in ("-O2", "-O3"):
            program = Program(as_board("stm32f4"), folder, [level, *arguments])
            ours, theirs = instructions_per_frame(program)
            print(
                f"Cortex-M4, {level}, instructions a frame: Oído {ours:,.0f}, "
                f"arm_mfcc_q15 {theirs:,.0f}, ratio {ours / theirs:.2f}"
            )


if __name__ == "__main__":
    main()
