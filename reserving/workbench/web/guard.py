"""Refuse every request that is not from our own page, and tell the browser to trust no other."""

from secrets import compare_digest

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    # A document holds its charts as data, which no request fetches.
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Check the `Host`, the `Origin` and the token of each request.

    The page's address holds the token as `?token=`, and all that the page asks for lies under
    `/TOKEN/`. A cookie would not do, since a browser sends it to every port of the machine.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self.token = app, token
        self.hosts = (f"127.0.0.1:{port}", f"localhost:{port}")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(HTTPConnection(scope))
        app = self.app if refusal is None else PlainTextResponse(refusal, 403)
        await app(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection) -> str | None:
        host, path = request.headers.get("host"), request.scope["path"]
        if host not in self.hosts:
            return "The workbench answers only at the address that it printed."
        if request.headers.get("origin") not in (None, f"http://{host}"):
            return "The workbench answers only its own page."
        given = path[1:].partition("/")[0] or request.query_params.get("token", "")
        if not compare_digest(given.encode(), self.token.encode()):
            return "The token is wrong. Open the address that `reserving open` printed."
        return None
