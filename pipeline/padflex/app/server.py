"""The design page's server. It keeps no design: each request brings the tables that it is about."""

import json
import logging
import secrets
import socket
import webbrowser
from contextlib import closing
from pathlib import Path

from flask import Flask, Response, abort, g, render_template, request, send_from_directory
from werkzeug.serving import make_server

from padflex.app.catalogue import catalogue
from padflex.app.drafts import Drafts
from padflex.app.folder import Folder
from padflex.app.guards import REPORT_POLICY, guard
from padflex.app.workers import Workers
from padflex.case.overrides import overridden
from padflex.errors import InputError
from padflex.report.layout.html import plotly_script
from padflex.results.measures import System
from padflex.support.files import shipped
from padflex.support.processes import Message

_STATIC = Path(__file__).parent / "static"
_REPORTS_STYLE = Path(__file__).parents[1] / "report/layout/style.css"


def _add_the_page(app: Flask, token: str) -> None:
    scripts = [path.name for path in _STATIC.glob("*.js")]

    @app.get("/")
    def page() -> str:
        with_token = {f"/static/{name}": f"/static/{name}?token={token}" for name in scripts}
        return render_template("page.html", token=token, nonce=g.nonce, imports=with_token)

    @app.get("/static/<name>")
    def static_file(name: str) -> Response:
        if name == "plotly.js":
            return Response(plotly_script(), mimetype="text/javascript")
        if name in scripts:
            return Response((_STATIC / name).read_bytes(), mimetype="text/javascript")
        if name == "page.css":
            return Response(_REPORTS_STYLE.read_bytes() + (_STATIC / name).read_bytes(), mimetype="text/css")
        abort(404)

    @app.get("/sketches/<name>.png")
    def sketch(name: str) -> Response:
        return send_from_directory(shipped("docs/sketches"), f"{name}.png")

    app.post("/api/catalogue")(catalogue)


def _add_files(app: Flask, folder: Folder, first: str) -> None:
    drafts = Drafts(folder)

    @app.post("/api/start")
    def start() -> Message:
        """What a new tab begins with."""
        return {"draft": drafts.left_behind(first), "first": first}

    @app.post("/api/files")
    def files() -> Message:
        return {"cases": folder.names(".toml"), "drawings": folder.names(".step", ".stp"), "drafts": drafts.listed()}

    @app.post("/api/open")
    def open_case() -> Message:
        asked = request.get_json()
        if "draft" in asked:
            return {"draft": drafts.read(asked["draft"])}
        return folder.example(asked["example"]) if "example" in asked else folder.opened(asked["name"])

    @app.post("/api/save")
    def save() -> Message:
        return {"text": folder.save(**request.get_json())}

    @app.post("/api/draft")
    def keep_draft() -> Message:
        drafts.keep(**request.get_json())
        return {}

    @app.post("/api/with_values")
    def with_values() -> Message:
        asked = request.get_json()
        return {"tables": overridden(asked["tables"], asked["values"], asked["name"])}

    @app.get("/results/<path:name>")
    def result_file(name: str) -> Response:
        response = send_from_directory((path := folder.result_file(name)).parent, path.name)
        response.headers["Content-Security-Policy"] = REPORT_POLICY
        return response


def _add_jobs(app: Flask, folder: Folder, workers: Workers) -> None:
    @app.post("/api/job/<task>")
    def job(task: str) -> Response:
        """Its progress and then its reply, one to a line. It is abandoned once the page stops reading."""
        messages = workers.run(request.args["lane"], task, request.get_json())
        lines = (f"{json.dumps(message) if message else ''}\n" for message in messages)
        response = Response(lines, mimetype="application/x-ndjson")
        response.call_on_close(messages.close)
        return response

    @app.post("/api/upload")
    def upload() -> Message:
        """A STEP file, with any that it refers to. They stay in the folder only if Gmsh can read them."""
        files = {str(each.filename): each.read() for each in request.files.getlist("files")}
        with folder.uploaded(files) as name:
            *_, reply = workers.run(request.args["lane"], "solids", {"file": name})
            if "error" in reply:
                raise InputError(reply["error"])
        return {"file": name}


def page_app(folder: Folder, workers: Workers, first: str, token: str, host: str) -> Flask:
    """`first` is the case file that a new tab opens, if any."""
    app = Flask(__name__, static_folder=None, template_folder=_STATIC)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, token, host)
    _add_the_page(app, token)
    _add_files(app, folder, first)
    _add_jobs(app, folder, workers)
    return app


def serve(case_file: Path | None, port: int, opens_browser: bool, system: System) -> None:
    """On 127.0.0.1 alone, until Ctrl-C."""
    folder = Folder(case_file.parent if case_file else Path())
    token = secrets.token_urlsafe(24)
    if case_file:
        folder.opened(case_file.name)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"--port: {port} cannot be used: {error.strerror}. Leave it out.") from None
    logging.getLogger("werkzeug").disabled = True  # its lines would hold the token
    port = listener.getsockname()[1]
    with listener, closing(Workers(folder.root, system)) as workers:
        app = page_app(folder, workers, case_file.name if case_file else "", token, f"127.0.0.1:{port}")
        address = f"http://127.0.0.1:{port}/?token={token}"
        server = make_server("127.0.0.1", port, app, threaded=True, fd=listener.fileno())
        print(f"The design page is at {address}\nIt works in {folder.root}. End it with Ctrl-C.", flush=True)
        if opens_browser:
            webbrowser.open(address)
        server.serve_forever()
