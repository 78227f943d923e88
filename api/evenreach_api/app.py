"""The Flask application."""

import logging
from collections.abc import Callable

from flask import Flask, Response, request
from werkzeug.routing import BaseConverter

from evenreach.jobs.reaper import start_reaper
from evenreach.schemas.fields import JOB_ID
from evenreach.settings import Settings
from evenreach_api import access, problems
from evenreach_api.openapi import create_api
from evenreach_api.routes import evaluations, jobs, readings, roads, simulations, status
from evenreach_api.service import Service
from evenreach_api.web import blueprint as web_page

_log = logging.getLogger(__name__)


class _JobId(BaseConverter):
    """Ids become parts of the store's keys, so nothing else gets that far."""

    regex = JOB_ID


def create_app(settings: Settings, closing: Callable[[], bool] = lambda: False) -> Flask:
    """Once `closing` says so, streams and long polls end early."""
    app = Flask(__name__, static_folder=None)
    app.config["SETTINGS"] = settings
    app.url_map.converters["job"] = _JobId
    service = app.extensions["evenreach"] = Service(settings, closing)

    api = create_api(app, settings, status.Health, status.Config)
    api.register_converter(_JobId, lambda _: {"type": "string", "pattern": f"^{_JobId.regex}$"})
    for routes in (jobs, roads, evaluations, simulations, readings, status):
        api.register_blueprint(routes.blueprint)
    app.register_blueprint(web_page)
    problems.register(app)
    access.register(app)
    app.after_request(_log_answer)
    start_reaper(service.database, service.celery, settings)
    return app


def _log_answer(response: Response) -> Response:
    fields = {"method": request.method, "path": request.path, "status": response.status_code}
    _log.debug("Request answered", extra=fields | (request.view_args or {}))
    return response
