"""32-bit boards under QEMU."""

from oido.firmware.building import Image
from oido.firmware.manifests import Emulator
from oido.firmware.tools import find_tool


def command(image: Image, emulator: Emulator) -> list[str]:
    """It runs in the image's folder, with the first UART on standard input and output."""
    return [
        find_tool(emulator.program, emulator.install),
        *("-machine", emulator.machine, "-kernel", image.elf.name),
        *("-nodefaults", "-no-user-config", "-display", "none"),
        *("-chardev", "stdio,id=uart,signal=off", "-serial", "chardev:uart"),
    ]
