"""What keeps the page's server to its own page: the loopback host, the token of the printed address, and limits."""

import secrets

from flask import Flask, Response, abort, g, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from padflex.app.folder import LARGEST_UPLOAD
from padflex.errors import PadflexError

_LARGEST_REQUEST = 8 * 2**20
_PAGE_POLICY = (
    "default-src 'none'; script-src 'self' 'unsafe-eval' 'nonce-{nonce}'; style-src 'self' 'unsafe-inline'; "
    "connect-src 'self'; img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)
# A report runs its own scripts, so it gets an origin of its own, and can reach nothing.
REPORT_POLICY = (
    "sandbox allow-scripts allow-modals allow-downloads; default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:; frame-ancestors 'none'; form-action 'none'"
)
_HEADERS = {"Referrer-Policy": "same-origin", "X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}


def guard(app: Flask, token: str, host: str) -> None:
    """Make an app refuse all other callers, and answer each error in words."""

    @app.before_request
    def only_its_own_page() -> None:
        g.nonce = secrets.token_urlsafe(16)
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
        response.headers.setdefault("Content-Security-Policy", _PAGE_POLICY.format(nonce=g.nonce))
        return response

    @app.errorhandler(Exception)
    def explained(error: Exception) -> ResponseReturnValue:
        if isinstance(error, PadflexError):
            return {"error": str(error)}, 400
        if not isinstance(error, HTTPException):
            return {"error": f"The request was not understood: {error!r}."}, 400
        if error.code == 401 and request.method == "GET":
            return render_template("expired.html"), 401
        too_large = f"The file is above the limit of {LARGEST_UPLOAD // 2**20} MB. Put it into the folder instead."
        return {"error": too_large if error.code == 413 else error.name}, error.code or 400
