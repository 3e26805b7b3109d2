"""The manual's links lead somewhere, and its commands and flags exist."""

import re
from pathlib import Path

import pytest
from typer.main import get_command

from oido.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "CHANGELOG.md",
    *ROOT.glob("docs/*.md"),
    *ROOT.glob("quantized_models/*/README.md"),
]
COMMANDS = get_command(app).commands


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
    for name, rest in re.findall(r"(?:^ {4}|^|`)oido ([a-z]+)([^`\n#]*)", text, re.MULTILINE):
        flags = {flag for parameter in COMMANDS[name].params for flag in parameter.opts}
        assert set(re.findall(r"(?<=[ \[])--?[a-z][a-z-]*", rest)) <= flags | {"--help"}, name


def test_every_page_and_command_is_listed():
    readme, commands = (path.read_text("utf-8") for path in (PAGES[0], ROOT / "docs/cli.md"))
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []
    assert [name for name in COMMANDS if f"`oido {name}" not in commands] == []
