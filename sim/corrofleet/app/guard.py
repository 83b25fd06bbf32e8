"""Letting in only the browser that was given the address."""

import secrets
from urllib.parse import parse_qs

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_UPLOAD = 50_000_000
_FORM_ALLOWANCE = 10_000  # bytes, for what a browser wraps a file in
# Vue compiles its templates in the browser, and so needs eval.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; connect-src 'self' ws://{host}; "
    "frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
)
_NO_SECRET = (
    "Open the whole address that `corrofleet serve` printed. It is new each time that the command starts."
)


class Guard:
    """Every request must name this server, come from its own page, and carry the secret.

    The address carries the secret once, and a cookie carries it from then on.
    """

    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self.app, self.secret, self.cookie = app, secret, f"corrofleet-{port}"
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif not (refusal := self._refusal(connection := HTTPConnection(scope))):
            await self._serve(scope, receive, self._with_headers(connection, send))
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await refusal(scope, receive, send)

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await self.app(scope, receive, send)
        except RuntimeError as error:
            if str(error) != "No response returned.":  # Starlette's words for a browser that has moved on
                raise
            await PlainTextResponse("", 204)(scope, receive, send)

    def _refusal(self, connection: HTTPConnection) -> PlainTextResponse | None:
        headers = connection.headers
        own = f"http://{(host := headers.get('host', ''))}"
        if host not in self.hosts or headers.get("origin", own) != own:
            return PlainTextResponse("This page answers only at its own address.", 403)
        if not (self._is_in_address(connection) or self._is_secret(connection.cookies.get(self.cookie, ""))):
            return PlainTextResponse(_NO_SECRET, 403)
        # A body of unstated length could not be refused until it had been taken.
        if (
            "transfer-encoding" in headers
            or int(headers.get("content-length", 0)) > MOST_UPLOAD + _FORM_ALLOWANCE
        ):
            return PlainTextResponse(f"An upload may have at most {MOST_UPLOAD / 1e6:g} MB.", 413)
        return None

    def _is_in_address(self, connection: HTTPConnection) -> bool:
        query = parse_qs(connection.scope["query_string"].decode("latin-1"))
        return any(map(self._is_secret, query.get("secret", ())))

    def _is_secret(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self.secret.encode())

    def _with_headers(self, connection: HTTPConnection, send: Send) -> Send:
        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _POLICY.format(host=connection.headers["host"])
                headers["Referrer-Policy"] = "same-origin"
                headers["X-Content-Type-Options"] = "nosniff"
                if self._is_in_address(connection):
                    headers.append(
                        "Set-Cookie", f"{self.cookie}={self.secret}; Path=/; HttpOnly; SameSite=Strict"
                    )
            await send(message)

        return sending
