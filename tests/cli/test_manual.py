"""The docs' commands are run, and must print what the docs say they print."""

import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

from evenreach_cli.exits import Exit
from evenreach_cli.main import build_app

ROOT = Path(__file__).parents[2]
PLANNING = (ROOT / "docs" / "planning.md").read_text(encoding="utf-8")
REFERENCE = "".join(
    (ROOT / "docs" / page).read_text(encoding="utf-8")
    for page in ("cli.md", "formats.md", "roads.md")
)
SESSIONS = re.findall(r"```console\n(.*?)```", PLANNING.replace("\\\n", " "), re.DOTALL)


@pytest.mark.parametrize("session", SESSIONS, ids=range(len(SESSIONS)))
def test_the_planning_guide_prints_what_it_shows(run, session):
    Path("examples").symlink_to(ROOT / "examples")
    for exchange in session.split("$ evenreach ")[1:]:
        command, *shown = exchange.splitlines()
        ran = run(*shlex.split(command))
        assert ran.code == (Exit.INFEASIBLE if "Infeasible" in exchange else Exit.OK), ran.err
        for line in filter(None, (" ".join(line.split()) for line in shown)):
            pattern = ".*".join(map(re.escape, line.split("…")))
            assert any(re.fullmatch(pattern, each) for each in ran.lines), (line, ran.out)


def test_the_reference_has_every_command_flag_and_exit_code():
    commands = get_command(build_app()).commands
    names = {f"evenreach {name}" for name in commands}
    names |= {flag for each in commands.values() for param in each.params for flag in param.opts}
    missing = [
        name
        for name in names
        if name.startswith(("-", "evenreach")) and not re.search(rf"[`\[ ]{name}\b", REFERENCE)
    ]
    assert missing == []
    assert [code for code in Exit if f"| {code.value} |" not in REFERENCE] == []


def test_help_and_version(run):
    assert "--max-relocations" in re.sub(r"\x1b\[[\d;]*m", "", run("solve", "--help").out)
    assert re.fullmatch(r"evenreach \d+\.\d+\.\d+\n", run("--version").out)
