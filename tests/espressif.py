"""A fixture that runs ESPHome and Espressif's component manager. They pin their dependencies, so
they are installed in a folder of their own."""

import os
import subprocess
import sys

import pytest


@pytest.fixture(scope="session")
def esp_tool():
    tools = os.environ.get("ESPHOME_TOOLS")
    if not tools:
        pytest.skip("needs esphome and idf-component-manager: set ESPHOME_TOOLS as .ci/run does")
    path = os.pathsep.join(filter(None, [tools, os.environ.get("PYTHONPATH")]))

    def run(*arguments, cwd):
        """Gives what Python printed with these arguments, and fails if it did."""
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=cwd,
            env=os.environ | {"PYTHONPATH": path},
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
