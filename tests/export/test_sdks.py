"""The CMake export, driven as the Pico SDK and ESP-IDF drive it. Neither SDK is used."""

import shutil
import subprocess

import pytest

from oido.export import export

MAIN = """#include "pin_model.h"
static oido_t rec;
static uint32_t memory[PIN_MEMORY_WORDS];
int main(void) { return oido_init(&rec, &pin_model, memory, sizeof memory); }
"""

# What ESP-IDF's function of this name does with these arguments.
REGISTER = """function(idf_component_register)
  cmake_parse_arguments(ARG "" "" "SRC_DIRS;EXCLUDE_SRCS;INCLUDE_DIRS" ${ARGN})
  if(ARG_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "not stood in for: ${ARG_UNPARSED_ARGUMENTS}")
  endif()
  list(TRANSFORM ARG_SRC_DIRS APPEND /*.c)
  file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${ARG_SRC_DIRS})
  list(REMOVE_ITEM sources ${ARG_EXCLUDE_SRCS})
  add_library(component OBJECT ${sources})
  target_include_directories(component PUBLIC ${ARG_INCLUDE_DIRS})
endfunction()
set(ESP_PLATFORM 1)
"""


@pytest.fixture
def project(tmp_path):
    if not shutil.which("cmake"):
        pytest.skip("needs cmake")
    export("digits-en", "cmake", tmp_path / "voice", name="pin")
    (tmp_path / "main.c").write_text(MAIN)
    return tmp_path


def build(project, library, prelude="", options=()):
    (project / "CMakeLists.txt").write_text(
        f"""cmake_minimum_required(VERSION 3.13)
        project(product C)
        {prelude}
        add_subdirectory(voice)
        add_executable(product main.c)
        target_link_libraries(product PRIVATE {library})
        """
    )
    for command in (["cmake", "-B", "build", *options], ["cmake", "--build", "build"]):
        subprocess.run(command, cwd=project, check=True)
    return project / "build/product"


def test_it_cross_compiles_for_the_picos_processor(project):
    if not shutil.which("arm-none-eabi-gcc"):
        pytest.skip("needs arm-none-eabi-gcc")
    options = [
        "-DCMAKE_SYSTEM_NAME=Generic",
        "-DCMAKE_C_COMPILER=arm-none-eabi-gcc",
        "-DCMAKE_C_FLAGS=-mcpu=cortex-m0plus -mthumb",
        "-DCMAKE_EXE_LINKER_FLAGS=--specs=nosys.specs -Wl,--gc-sections",
    ]
    image = build(project, "pin_model", options=options)
    symbols = subprocess.check_output(["arm-none-eabi-nm", image], text=True).split()
    assert "oido_init" in symbols
    assert "oido_finish" not in symbols  # not called, so not linked


def test_it_registers_as_an_esp_idf_component(project):
    assert subprocess.run(build(project, "component", REGISTER)).returncode == 0


def test_it_survives_esp_idfs_first_pass_in_script_mode(project):
    (project / "requirements.cmake").write_text(
        """set(ESP_PLATFORM 1)
        macro(idf_component_register)
          message(STATUS registered)
        endmacro()
        include(voice/CMakeLists.txt)
        """
    )
    printed = subprocess.check_output(["cmake", "-P", "requirements.cmake"], cwd=project, text=True)
    assert printed == "-- registered\n"
