"""The Python packages have the shape that docs/architecture.md states."""

import ast
import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(folder).with_suffix("").parts).removesuffix(".__init__"): path
    for folder in (ROOT / "host", ROOT / "firmware_sim")
    for path in folder.glob("oido*/**/*.py")
}
ENTRANCES = {"oido", "oido.__main__", "oido.methods"}  # they only name what is in the layers


def rows():
    """Each part's row in the page's table, from the top."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    table = page.partition("## The layers")[2].partition("\n## ")[0]
    return {
        name if name == "oido_sim" else f"oido.{name}": row
        for row, cell in enumerate(re.findall(r"^\| (`.*?) \|", table, re.MULTILINE))
        for name in re.findall("`(.*?)`", cell)
    }


def imports_of(module):
    """With those inside functions, and those that only a type checker follows."""
    for node in ast.walk(ast.parse(SOURCES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (it.name for it in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = (f"{node.module}.{it.name}" for it in node.names)
            yield from (name if name in SOURCES else node.module for name in names)


ROWS = rows()
IMPORTS = {module: set(imports_of(module)) for module in SOURCES.keys() - ENTRANCES}


def part_of(module):
    return next((part for part in ROWS if f"{module}.".startswith(f"{part}.")), module)


def test_the_table_has_every_part_and_no_other():
    assert set(map(part_of, IMPORTS)) == ROWS.keys()


def test_a_part_imports_only_from_the_rows_below_it():
    wrong = [
        f"{module} imports {other}"
        for module, others in IMPORTS.items()
        for other in others & IMPORTS.keys()
        if part_of(other) != part_of(module) and ROWS[part_of(other)] <= ROWS[part_of(module)]
    ]
    assert wrong == []


def test_only_the_command_line_goes_in_by_the_front_door():
    assert {part_of(module) for module, its in IMPORTS.items() if "oido" in its} == {"oido.cli"}


def test_no_modules_import_each_other():
    graphlib.TopologicalSorter(IMPORTS).prepare()


def test_only_what_owns_a_binary_format_unpacks_bytes():
    owners = {part_of(module) for module, its in IMPORTS.items() if "struct" in its}
    assert owners - {"oido_sim"} == {"oido.model", "oido.link", "oido.audio", "oido.firmware"}


def test_few_modules_lie_loose():
    assert len(list(ROOT.glob("host/oido/*.py"))) <= 10
