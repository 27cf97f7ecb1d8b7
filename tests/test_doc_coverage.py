"""The docs' links lead somewhere, and the reference pages name every command, option and public name."""

import re

import pytest
import typer

import elowl
from elowl.cli.app import app
from elowl.cli.streams import Status
from tests.reference import ROOT
from tests.test_docs import PAGES

FENCE = re.compile(r"^ *```.*?^ *```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)")


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for path, anchor in LINK.findall(prose(page)):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"{path}#{anchor}"


def words_in_code(name):
    """The words that a page of docs/ has between backquotes."""
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`]+)`", prose(ROOT / "docs" / name)))))


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: str(page.relative_to(ROOT))
)
def test_links(page):
    assert list(broken_links(page)) == []


def test_broken_links_are_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`, c\n[1](#a-b-c) [2](page.md#d) [3](other.md)", encoding="utf-8")
    assert list(broken_links(page)) == ["page.md#d", "other.md#"]


def test_the_index_has_every_page():
    index = ROOT / "docs/README.md"
    linked = {path for path, _ in LINK.findall(prose(index))}
    assert {page.name for page in index.parent.glob("*.md")} - linked == {index.name}


def test_every_command_option_and_status_is_listed():
    commands = typer.main.get_command(app).commands
    options = {name for command in commands.values() for each in command.params for name in each.opts}
    assert {*commands, *(name for name in options if name[0] == "-")} - words_in_code("commands.md") == set()
    rows = re.findall(r"^\| ([\d, ]+) \|", prose(ROOT / "docs/commands.md"), re.MULTILINE)
    assert set(Status) - {int(number) for row in rows for number in row.split(",")} == set()


def test_every_public_name_is_listed():
    members = (name for name in dir(elowl.Reasoner) if name[0] != "_")
    assert {*elowl.__all__, *members} - words_in_code("python.md") == set()
