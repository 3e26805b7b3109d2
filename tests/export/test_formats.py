import re
import shutil
import subprocess
from pathlib import Path

import pytest

from board_rig import digits, stream, with_awkward_labels
from oido.errors import OutputError
from oido.export import export
from oido.runtime.recognizer import Recognizer

STRICT = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror"]


def need(tool):
    if not shutil.which(tool):
        pytest.skip(f"needs {tool}")


def test_the_header_lists_the_labels(tmp_path):
    files = export("commands-tiny", "c", tmp_path)
    assert sorted(files) == sorted(tmp_path.iterdir())
    header = (tmp_path / "commands_tiny_model.h").read_text()
    assert re.search(r'COMMANDS_TINY_LABEL_YES = \d, /\* "yes" \*/', header)
    assert "#define COMMANDS_TINY_LABELS 8\n" in header


def test_the_example_in_the_manual_works(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/c-api.md").read_text(encoding="utf-8")
    export("digits-en", "c", tmp_path)
    main = """#include <stdio.h>
        static void act(uint16_t label) { printf("%d\\n", label); }
        EXAMPLE
        int main(void) {
            int16_t samples[100];
            size_t count;
            if (!voice_begin()) return 1;
            while ((count = fread(samples, 2, 100, stdin)) > 0) voice_feed(samples, count);
        }
    """.replace("EXAMPLE", re.search(r"```c\n(.*?)```", manual, re.DOTALL)[1])
    (tmp_path / "example.c").write_text("#include <stdint.h>\n" + main)
    subprocess.run(["cc", "-std=c99", *STRICT, *tmp_path.glob("*.c")], cwd=tmp_path, check=True)
    printed = subprocess.check_output(tmp_path / "a.out", input=stream().tobytes())
    expected = [result.text for result in Recognizer(digits()).feed(stream())]
    assert [digits().labels[int(line)] for line in printed.split()] == expected != []


def test_awkward_labels_compile_and_print(tmp_path):
    model = with_awkward_labels(digits())
    sources = [path for path in export(model, "c", tmp_path) if path.suffix == ".c"]
    subprocess.run(["cc", "-std=c99", *STRICT, *sources], cwd=tmp_path, check=True)
    printed = subprocess.check_output(tmp_path / "a.out", input=stream().tobytes())
    assert f"\t{Recognizer(model).feed(stream())[0].text}\n".encode() in printed


def test_another_runtime_version_is_refused(tmp_path):
    export("digits-en", "c", tmp_path)
    header = tmp_path / "oido.h"
    header.write_text(re.sub(r"(VERSION_MINOR) \d+", r"\1 999", header.read_text("utf-8")), "utf-8")
    command = ["cc", "-c", "digits_en_model.c"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode != 0
    assert "Export it again" in run.stderr


def test_two_cmake_exports_serve_one_cpp_project(tmp_path):
    need("cmake")
    export("digits-en", "cmake", tmp_path / "a", name="pin")
    export("commands-tiny", "cmake", tmp_path / "b", name="menu")
    (tmp_path / "CMakeLists.txt").write_text(
        """cmake_minimum_required(VERSION 3.13)
        project(product C CXX)
        add_subdirectory(a)
        add_subdirectory(b)
        add_executable(product main.cpp)
        target_link_libraries(product PRIVATE pin_model menu_model)
        """
    )
    (tmp_path / "main.cpp").write_text(
        """#include <cstdio>
        #include "menu_model.h"
        #include "pin_model.h"
        static oido_t pin, menu;
        static uint32_t pin_memory[PIN_MEMORY_WORDS], menu_memory[MENU_MEMORY_WORDS];
        int main() {
            if (oido_init(&pin, &pin_model, pin_memory, sizeof pin_memory)) return 1;
            if (oido_init(&menu, &menu_model, menu_memory, sizeof menu_memory)) return 1;
            printf("%d %d", oido_label_count(&menu), oido_model_crc(&pin) == PIN_CRC);
        }
        """
    )
    for command in (["cmake", "-B", "build"], ["cmake", "--build", "build"]):
        subprocess.run(command, cwd=tmp_path, check=True)
    assert subprocess.check_output(tmp_path / "build/product") == b"8 1"


def test_an_avr_keeps_the_model_in_flash(tmp_path):
    need("avr-gcc")
    export("digits-en", "c", tmp_path)
    command = ["avr-gcc", "-mmcu=atmega328p", "-std=c99", *STRICT, "-c", "digits_en_model.c"]
    subprocess.run(command, cwd=tmp_path, check=True)
    table = subprocess.check_output(["avr-size", "-A", tmp_path / "digits_en_model.o"], text=True)
    assert re.search(rf"\.progmem\S* +{len(digits().chip_bytes)} ", table)


def test_an_export_replaces_its_own_files_only(tmp_path):
    first = export(digits(), "cmake", tmp_path / "own")
    assert export(digits(), "cmake", tmp_path / "own") == first
    (tmp_path / "README.md").write_text("mine")
    with pytest.raises(OutputError, match=r"README\.md: exists, and was not written by"):
        export(digits(), "c", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["README.md", "own"]
    assert (tmp_path / "README.md").read_text() == "mine"


@pytest.mark.parametrize("name", ["", "2go", "my model", "../up", "oido", "ñ", "a\n"])
def test_a_name_that_c_cannot_take_is_refused(tmp_path, name):
    with pytest.raises(OutputError, match="cannot name a model in C"):
        export(digits(), "c", tmp_path, name)


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(OutputError, match="Choose from: c, cmake"):
        export(digits(), "rust", tmp_path)
