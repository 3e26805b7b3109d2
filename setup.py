"""What pyproject.toml cannot say: the cffi extensions, and the trees that a wheel carries."""

import shutil
from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py

BUNDLED = ("native", "boards", "quantized_models")
LEFT_OUT = ("__pycache__", ".esphome")


class BuildWithBundle(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            for tree in BUNDLED:
                target = Path(self.build_lib, "oido", "bundled", tree)
                shutil.rmtree(target, ignore_errors=True)
                shutil.copytree(tree, target, ignore=shutil.ignore_patterns(*LEFT_OUT))


setup(
    packages=find_packages("host") + find_packages("firmware_sim"),
    package_dir={"oido": "host/oido", "oido_sim": "firmware_sim/oido_sim"},
    package_data={
        "oido": ["py.typed", "*/templates/*.in"],
        "oido_sim": ["py.typed", "*.c", "pico/*.js"],
    },
    cffi_modules=["host/build_core.py:ffi", "firmware_sim/build_firmware.py:ffi"],
    cmdclass={"build_py": BuildWithBundle},
)
