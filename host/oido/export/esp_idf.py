"""What ESP-IDF wants beside a CMake export: a component's manifest, and an example project."""

from oido import resources
from oido.export.sources import ModelSources

_SOURCES = resources.BOARDS / "esp-idf"
_EXAMPLE = ("CMakeLists.txt", "sdkconfig.defaults", "main/CMakeLists.txt", "main/main.c")


def component_files(sources: ModelSources) -> dict[str, str]:
    return {
        "idf_component.yml": sources.render("idf_component.yml", _SOURCES),
        **{f"examples/i2s/{file}": sources.render(file, _SOURCES / "example") for file in _EXAMPLE},
    }
