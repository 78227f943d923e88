"""Serving under a path such as /planning, whether or not the proxy in front strips it."""

import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

import msgspec
from flask import Flask, Response, request
from werkzeug.utils import redirect

from evenreach.settings import PATH_PREFIX


def register(app: Flask, configured: str) -> None:
    """Without a `configured` prefix, the proxy may name one in X-Forwarded-Prefix."""
    inner = app.wsgi_app

    def under_prefix(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        prefix = configured or environ.get("HTTP_X_FORWARDED_PREFIX", "")
        if (prefix := prefix.rstrip("/")) and re.fullmatch(PATH_PREFIX, prefix):
            path = environ["PATH_INFO"]
            if path == prefix:
                # The page's own links are relative, and need the slash.
                return redirect(f"{prefix}/", 308)(environ, start_response)
            environ["SCRIPT_NAME"] = prefix
            if path.startswith(f"{prefix}/"):
                environ["PATH_INFO"] = path.removeprefix(prefix)
        return inner(environ, start_response)

    app.wsgi_app = under_prefix  # type: ignore[method-assign]
    app.after_request(_move_the_reference)


def _move_the_reference(response: Response) -> Response:
    """flask-smorest fixes these addresses at the start, when a proxy's prefix is not yet known."""
    if (prefix := request.script_root) and response.status_code == 200 and response.content_length:
        if request.path == "/docs":
            response.data = response.data.replace(b'"/docs/', f'"{prefix}/docs/'.encode())
        elif request.path == "/openapi.json":
            document = msgspec.json.decode(response.data) | {"servers": [{"url": prefix}]}
            response.data = msgspec.json.encode(document)
    return response
