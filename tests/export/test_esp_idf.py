"""The manifest in Espressif's own packer, and the example on the PC with a stand-in for I2S."""

import subprocess
import tarfile
from pathlib import Path

from oido.export import export


def test_the_component_manager_packs_it(esp_tool, tmp_path):
    files = export("digits-en", "cmake", tmp_path / "voice")
    compote = "from idf_component_manager.cli import safe_cli; safe_cli()"
    esp_tool("-c", compote, "component", "pack", "--name", "voice", cwd=tmp_path / "voice")
    (archive,) = tmp_path.glob("voice/dist/voice_*.tgz")
    with tarfile.open(archive) as packed:
        assert set(files) <= {tmp_path / "voice" / name for name in packed.getnames()}


def test_the_example_hears_real_orders_as_the_pc_does(real_orders, tmp_path):
    export(real_orders.model, "cmake", tmp_path, name="coffee")
    sources = ["examples/i2s/main/main.c", "coffee_model.c", *tmp_path.glob("oido/src/*.c")]
    folders = [f"-I{it}" for it in (".", "oido/include", Path(__file__).with_name("esp_idf"))]
    flags = ["-Og", "-Wall", "-Wextra", "-Werror", "-o", "example"]
    subprocess.run(["cc", *flags, *folders, *sources], cwd=tmp_path, check=True)
    printed = subprocess.check_output(tmp_path / "example", input=real_orders.samples.tobytes())
    expected = ["Listening"]
    for result in real_orders.heard:
        expected.append(f"{result.text} (score {result.score})")
        expected += [f"  {name}: {value}" for name, value in result.slots.items()]
    assert printed.decode().splitlines() == expected
