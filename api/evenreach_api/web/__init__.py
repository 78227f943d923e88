"""The web page: one HTML document and its static files. It talks only to the public routes."""

import io
import re
from dataclasses import fields

from flask import Blueprint, Response, current_app, make_response, render_template, send_file

from evenreach.formats.options import ReadOptions
from evenreach_api.web.policy import content_security_policy
from evenreach_api.web.workbook import template_workbook

__all__ = ["blueprint"]

blueprint = Blueprint(
    "web", __name__, static_folder="static", static_url_path="/assets", template_folder="templates"
)


@blueprint.get("/")
def page() -> Response:
    response = make_response(render_template("web/page.html", read_options=_read_options()))
    tile_url = current_app.config["SETTINGS"].tile_url
    response.headers["Content-Security-Policy"] = content_security_policy(tile_url)
    response.headers["Cache-Control"] = "no-cache"
    return response


@blueprint.get("/template.xlsx")
def template() -> Response:
    content = io.BytesIO(template_workbook())
    return send_file(content, as_attachment=True, download_name="evenreach-template.xlsx")


def _read_options() -> list[dict[str, object]]:
    """The readers' own options, so that the form never falls behind them."""
    return [
        {
            "name": option.name,
            "label": _for_planners(option.name.replace("_", " ")).capitalize(),
            "help": _for_planners(option.metadata["help"]),
            "choices": [("true", "yes"), ("false", "no")]
            if option.type == bool | None
            else [(choice, _for_planners(choice)) for choice in option.metadata["choices"]],
        }
        for option in fields(ReadOptions)
    ]


def _for_planners(text: str) -> str:
    return re.sub(r"\buser", "place", text)
