import re
from pathlib import Path

import typer

import duhamel
from duhamel.cli.commands import app

REFERENCE = (Path(__file__).parents[2] / "docs" / "reference.md").read_text(encoding="utf-8")


def test_every_public_name_loads_and_is_documented():
    for name in set(duhamel.__all__) - {"bloqs"}:
        assert getattr(duhamel, name).__name__ == name
        assert re.search(rf"`{name}\b", REFERENCE)
    assert duhamel.bloqs.__name__ == "duhamel.bloqs"
    assert not hasattr(duhamel, "absent")


def test_the_reference_lists_the_flags_that_exist():
    commands = typer.main.get_command(app).commands.values()
    flags = {flag for command in commands for each in command.params for flag in each.opts}
    documented = set(re.findall(r"--[a-z][a-z-]*", REFERENCE)) - {"--help", "--version"}
    assert {flag for flag in flags if flag.startswith("--")} == documented
