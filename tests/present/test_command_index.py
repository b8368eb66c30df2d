"""docs/commands.md agrees with the application."""

import re

import typer.main

from tests.support import ROOT
from verify.cli.app import build_app

COMMANDS = typer.main.get_command(build_app([])).commands
PAGE = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", PAGE, re.M))


def test_every_command_is_listed_under_its_panel_of_the_help():
    listed = [
        (name, heading)
        for heading, body in SECTIONS.items()
        for name in re.findall(r"^\| \[`([\w-]+)`\]", body, re.M)
    ]
    assert sorted(listed) == sorted((name, c.rich_help_panel) for name, c in COMMANDS.items())


def test_every_shared_option_is_shared():
    options = re.findall(r"`(--[\w-]+)`", SECTIONS["Shared options"])
    takers = {
        option: [name for name, c in COMMANDS.items() if any(option in p.opts for p in c.params)]
        for option in options
    }
    assert options
    assert {option: names for option, names in takers.items() if len(names) < 2} == {}
