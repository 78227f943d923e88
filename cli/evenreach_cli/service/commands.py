"""`evenreach serve`, `api` and `worker`. Imports wait, so that other commands start quickly."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evenreach.errors import EvenreachError
from evenreach_worker.platforms import require_posix

if TYPE_CHECKING:
    from evenreach.settings import Settings

Host = Annotated[str | None, typer.Option(help="The address to listen on; by default 127.0.0.1.")]
Port = Annotated[
    int | None, typer.Option(min=0, max=65535, help="By default 8000; 0 takes any free port.")
]
DataDir = Annotated[
    Path | None, typer.Option(help="Where jobs are kept; by default ~/.local/share/evenreach.")
]
Workers = Annotated[int | None, typer.Option(min=1, help="Jobs solved at once; by default 2.")]
RedisUrl = Annotated[
    str | None, typer.Option(help="The Redis or Valkey server, like redis://:password@host:6379/0.")
]


def serve(
    host: Host = None,
    port: Port = None,
    data_dir: DataDir = None,
    workers: Workers = None,
    redis_url: RedisUrl = None,
) -> None:
    """Run the whole service: the API, the workers and, without --redis-url, an embedded store."""
    given = {"data_dir": data_dir, "workers": workers, "redis_url": redis_url}
    with _configured(host=host, port=port, **given) as settings:
        from evenreach_cli.service.launcher import launch

        launch(settings)


def api(host: Host = None, port: Port = None, redis_url: RedisUrl = None) -> None:
    """Run the HTTP API alone, on a store that it shares with the workers."""
    with _configured(host=host, port=port, redis_url=redis_url) as settings:
        from evenreach_cli.service import preflight, roles

        preflight.check_store(settings)
        listener = preflight.listen(settings)
    typer.echo(f"The Evenreach API is listening on {preflight.url_of(listener)}")
    roles.run_api(settings, listener.detach())


def worker(workers: Workers = None, redis_url: RedisUrl = None) -> None:
    """Run workers alone, on a store that they share with the API."""
    with _configured(workers=workers, redis_url=redis_url) as settings:
        from evenreach_cli.service import preflight, roles

        preflight.check_store(settings)
    raise typer.Exit(roles.run_worker())


@contextmanager
def _configured(**flags: object) -> Iterator["Settings"]:
    """Flags go into the environment, where child processes find them too."""
    from evenreach.logs import configure_logging
    from evenreach.settings import Settings, variable

    os.environ.update({variable(name): str(v) for name, v in flags.items() if v is not None})
    try:
        require_posix("The service")
        settings = Settings.from_environment()
        configure_logging(settings.log_level)
        yield settings
    except EvenreachError as error:
        print(f"Evenreach cannot start. {error}", file=sys.stderr)
        raise typer.Exit(1) from None
