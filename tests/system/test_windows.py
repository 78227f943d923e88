"""The command line with only what Windows has: no POSIX modules, and no package that is marked."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.stack import environment

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
AS_ON_WINDOWS = """
import importlib.metadata, re, subprocess, sys
marked = {re.match(r"[\\w-]+", each)[0] for each in sys.argv[1].split("|")}
for module, packages in importlib.metadata.packages_distributions().items():
    if marked & {package.lower().replace("_", "-") for package in packages}:
        sys.modules[module] = None
sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios"]))
import evenreach_worker.platforms
evenreach_worker.platforms.ON_WINDOWS = True
from evenreach_cli.main import main
main(sys.argv[2:])
"""
EXAMPLE = Path(__file__).parents[2] / "examples" / "zilina.json"


def run(*arguments):
    marked = "|".join(each for each in PROJECT["dependencies"] if "!= 'win32'" in each)
    command = [sys.executable, "-c", AS_ON_WINDOWS, marked, *map(str, arguments)]
    return subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("arguments", [["serve"], ["api"], ["worker"], ["solve", EXAMPLE]])
def test_a_command_that_cannot_run_points_to_wsl_and_the_container(arguments):
    ran = run(*arguments)
    assert ran.returncode == 1
    assert all(word in ran.stderr for word in ("Windows", "WSL", "container")), ran.stderr
    assert "Traceback" not in ran.stderr


def test_the_help_and_solving_on_a_service_work(service):
    for arguments in (["--help"], ["solve", EXAMPLE, "-p", 3, "--url", service.url]):
        ran = run(*arguments)
        assert ran.returncode == 0, ran.stderr
