"""The page's server. It listens on 127.0.0.1 alone, and answers only its own page, which has the address's token."""

import logging
import secrets
import socket
import webbrowser
from functools import cache
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, render_template, request
from werkzeug.exceptions import HTTPException
from werkzeug.serving import make_server

from padflex.app.folder import LARGEST_UPLOAD, Folder
from padflex.app.inputs import faults_of, fields_of
from padflex.app.solver import Solver
from padflex.briefs.gallery import copy_example, examples
from padflex.errors import InputError, PadflexError
from padflex.report.layout.html import plotly_script
from padflex.results.measures import System
from padflex.support.files import shipped

_HERE = Path(__file__).parent
_FILES = {
    "page.js": (_HERE / "static/page.js", "text/javascript"),
    "view.js": (_HERE / "static/view.js", "text/javascript"),
    "cad.js": (_HERE / "static/cad.js", "text/javascript"),
    "page.css": (_HERE / "static/page.css", "text/css"),
    "style.css": (_HERE.parent / "report/layout/style.css", "text/css"),
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "connect-src 'self'; img-src data: blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_LARGEST_REQUEST = 4 * 2**20
Reply = dict[str, Any]


@cache
def _example_cases() -> dict[str, str]:
    paths = {name: shipped("workflows") / f"{name}.toml" for name in examples()}
    return {
        name: examples()[name]
        for name, path in paths.items()
        if path.exists() and b"\nstudy =" not in path.read_bytes()
    }


def _guard(app: Flask, token: str, host: str) -> None:
    @app.before_request
    def only_its_own_page() -> None:
        origin = request.headers.get("Origin")
        site = request.headers.get("Sec-Fetch-Site")
        embedded = site in ("cross-site", "same-site") and request.headers.get("Sec-Fetch-Dest") != "document"
        if request.headers.get("Host") != host or origin not in (None, f"http://{host}") or embedded:
            abort(403)
        if not secrets.compare_digest(request.args.get("token", "").encode(errors="replace"), token.encode()):
            abort(401)
        request.max_content_length = LARGEST_UPLOAD if request.path == "/api/upload" else _LARGEST_REQUEST

    @app.after_request
    def with_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(Exception)
    def explained(error: Exception) -> tuple[Reply, int]:
        if isinstance(error, HTTPException):
            too_large = f"The file is above the limit of {LARGEST_UPLOAD // 2**20} MB. Put it into the folder instead."
            return {"error": too_large if error.code == 413 else error.name}, error.code or 400
        return {
            "error": str(error) if isinstance(error, PadflexError) else f"The request was not understood: {error!r}."
        }, 400


def page_app(folder: Folder, solver: Solver, first: str, token: str, host: str) -> Flask:
    app = Flask(__name__, static_folder=None, template_folder=_HERE / "static")
    app.json.sort_keys = False  # type: ignore[attr-defined]
    _guard(app, token, host)

    @app.get("/")
    def page() -> str:
        return render_template("page.html", token=token)

    @app.get("/static/<name>")
    def static_file(name: str) -> Response:
        if name == "plotly.js":
            return Response(plotly_script(), mimetype="text/javascript")
        path, kind = _FILES.get(name) or abort(404)
        return Response(path.read_bytes(), mimetype=kind)

    @app.post("/api/files")
    def files() -> Reply:
        listed = {"cases": folder.names(".toml"), "drawings": folder.names(".step", ".stp")}
        return listed | {"examples": _example_cases(), "first": first}

    @app.post("/api/open")
    def open_case() -> Reply:
        asked = request.get_json()
        return folder.opened(copy_example(asked["example"], folder.root).name if "example" in asked else asked["name"])

    @app.post("/api/fields")
    def fields() -> Reply:
        asked = request.get_json()
        return {"fields": fields_of(folder.case(asked["name"], asked["tables"]))}

    @app.post("/api/save")
    def save() -> Reply:
        return {"text": folder.save(**request.get_json())}

    @app.post("/api/upload")
    def upload() -> Reply:
        folder.upload(request.args["name"], request.get_data())
        return {}

    @app.post("/api/<any(solve, view, faces, part):task>")
    def solver_task(task: str) -> Reply:
        reply = solver.ask(task, asked := request.get_json())
        return reply | ({"faults": faults_of(reply["error"], asked.get("name", ""))} if "error" in reply else {})

    @app.post("/api/progress")
    def progress() -> Reply:
        return {"progress": solver.progress}

    @app.post("/api/cancel")
    def cancel() -> Reply:
        solver.cancel()
        return {}

    return app


def serve(case_file: Path | None, port: int, opens_browser: bool, system: System) -> None:
    """Until Ctrl-C."""
    folder = Folder(case_file.parent if case_file else Path())
    token = secrets.token_urlsafe(24)
    if case_file:
        folder.opened(case_file.name)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"--port: {port} cannot be used: {error.strerror}. Leave it out.") from None
    logging.getLogger("werkzeug").disabled = True  # its lines would hold the token
    solver = Solver(folder.root, system)
    port = listener.getsockname()[1]
    app = page_app(folder, solver, case_file.name if case_file else "", token, f"127.0.0.1:{port}")
    address = f"http://127.0.0.1:{port}/?token={token}"
    with listener:
        server = make_server("127.0.0.1", port, app, threaded=True, fd=listener.fileno())
        print(f"The design page is at {address}\nIt works in {folder.root}. End it with Ctrl-C.", flush=True)
        if opens_browser:
            webbrowser.open(address)
        try:
            server.serve_forever()
        finally:
            solver.stop()
