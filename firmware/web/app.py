"""The page as a WSGI application: its tabs, behind the guard."""

from collections.abc import Callable
from typing import Any

from flask import Flask, Response, abort, make_response, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from acquisition import InputError
from firmware.config import Config
from firmware.maintenance import MoveError
from firmware.web.desk import LANGUAGES, Desk, chosen_site, desk
from firmware.web.guard import COOKIE, Guard, with_safe_headers
from firmware.web.live import Live
from firmware.web.pages import findings, plant_map, status, tasks
from sync import Archive, StoreError

LARGEST_REQUEST = 64 * 1024  # Bytes. The longest note, twice, fits in any alphabet.

_A_YEAR = 365 * 86400
_OPEN_TO_ALL = ("static", "style", "log_in")


def make_app(archive: Archive, config: Config, guard: Guard, live: Callable[[], Live] | None = None) -> Flask:
    app = Flask(__package__)
    app.config.update(MAX_CONTENT_LENGTH=LARGEST_REQUEST)
    app.extensions["pvscout"] = Desk(archive, config, live)
    for tab in (status, plant_map, findings, tasks):
        app.register_blueprint(tab.routes)
    app.url_defaults(_keep_site)
    app.after_request(with_safe_headers)
    app.after_request(_remember_language)
    for error in (HTTPException, MoveError, StoreError, InputError):
        app.register_error_handler(error, _explain)

    @app.before_request
    def admit() -> ResponseReturnValue | None:
        if not guard.is_own_host(request):
            return Response(
                "This is not one of the page's names. Add it to hosts in [web].\n", 421, mimetype="text/plain"
            )
        if request.method not in ("GET", "HEAD") and not guard.is_from_own_page(request):
            abort(403)
        if request.endpoint not in _OPEN_TO_ALL and not guard.is_known(request):
            return desk().render("login.html", problem=None), 401
        return None

    @app.route("/login", methods=["GET", "POST"])
    def log_in() -> ResponseReturnValue:
        answer, words = make_response(redirect(url_for("status.show"), 303)), desk().words
        if request.method != "POST":
            return answer
        is_right, wait = guard.try_password(request.form.get("password", ""))
        if is_right:
            answer.set_cookie(COOKIE, guard.ticket, _A_YEAR, httponly=True, samesite="Lax")
            return answer
        if wait:
            page = desk().render("login.html", problem=words("too_many_tries", seconds=wait))
            return page, 429, {"Retry-After": str(wait)}
        return desk().render("login.html", problem=words("wrong_password")), 401

    @app.get("/style.css")
    def style() -> Response:
        sheet = "".join(desk().render(name) + "\n" for name in ("style.css", "served.css"))
        return Response(sheet, mimetype="text/css", headers={"Cache-Control": "max-age=600"})

    return app


def _keep_site(endpoint: str, values: dict[str, Any]) -> None:
    if endpoint not in _OPEN_TO_ALL:
        values.setdefault("site", chosen_site())


def _remember_language(response: Response) -> Response:
    if (language := request.args.get("lang")) in LANGUAGES:
        response.set_cookie("lang", language, _A_YEAR, samesite="Lax")
    return response


def _explain(error: Exception) -> ResponseReturnValue:
    if isinstance(error, HTTPException):
        code, detail = error.code or 500, error.name
    else:
        code, detail = 400 if isinstance(error, MoveError) else 503, str(error)
    return desk().render("problem.html", code=code, detail=detail), code
