"""The `evenreach` command. It imports only what the chosen subcommand needs."""

import os
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from typing import TYPE_CHECKING

from evenreach_cli.exits import Exit, exit_on_error

if TYPE_CHECKING:
    import typer

# Each heading of the help, with the module that holds its commands.
_GROUPS = (
    ("Plan", "commands.planning", ("solve", "evaluate", "example")),
    ("Plan", "commands.simulation", ("simulate", "calibrate")),
    ("Plan", "commands.read", ("read",)),
    ("Plan", "commands.matrix", ("matrix",)),
    ("Jobs on a service", "commands.jobs", ("submit", "status", "watch", "result")),
    ("Jobs on a service", "commands.jobs", ("update", "cancel", "delete", "jobs")),
    ("Run the service", "service.commands", ("serve", "api", "worker")),
)
_NEED_THE_SOLVER = ("solve", "matrix", "simulate", "calibrate")


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    with exit_on_error(), _early_solver(arguments) as solver:
        app = build_app(arguments[0] if arguments else "")
        app(arguments, prog_name="evenreach", obj=solver)


def build_app(wanted: str = "") -> "typer.Typer":
    """The app with the `wanted` command alone, or with all if there is no such command."""
    import typer

    def show_version(asked: bool) -> None:
        if asked:
            from importlib.metadata import version

            print(f"evenreach {version('evenreach')}")
            raise typer.Exit(Exit.OK)

    version_option = typer.Option(
        False, "--version", callback=show_version, is_eager=True, help="Show the version."
    )

    def evenreach(version: bool = version_option) -> None:
        """Place service centers so that the worst-served user is served best, with proof."""

    app = typer.Typer(
        callback=evenreach,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    commands = [(name, module, heading) for heading, module, names in _GROUPS for name in names]
    for name, module, heading in [each for each in commands if each[0] == wanted] or commands:
        function = getattr(import_module(f"evenreach_cli.{module}"), name)
        app.command(name, rich_help_panel=heading)(function)
    return app


def _early_solver(arguments: list[str]) -> AbstractContextManager[object]:
    """The solver takes longest to load, so it starts before the options are even parsed."""
    flags = {argument.partition("=")[0] for argument in arguments}
    elsewhere = flags & {"--url", "--help", "-h"} or os.environ.get("EVENREACH_URL")
    if not arguments or arguments[0] not in _NEED_THE_SOLVER or elsewhere:
        return nullcontext()
    # NumPy's thread pool would only take time from the solver's start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from evenreach_worker.supervisor import SolverProcess

    return SolverProcess()
