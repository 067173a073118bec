"""The server's routes: the page, its files, its actions, and the reports in the folder."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader
from pydantic import ValidationError
from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route

from reserving.support.errors import InputError
from reserving.tables.limits import FILE_BYTES
from reserving.workbench.desk import Desk
from reserving.workbench.folder import ConflictError
from reserving.workbench.questions import shown
from reserving.workbench.requests import Asked
from reserving.workbench.web.guard import Guard

_HERE = Path(__file__).parent
_STATIC = {
    file.relative_to(_HERE / "static").as_posix(): file for file in (_HERE / "static").rglob("*.*")
} | {"document.css": _HERE.parents[1] / "documents" / "templates" / "page.css"}
# Windows may call a script plain text, so the types are ours and not the system's.
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_REPORT_TYPES = {
    ".html": "text/html",
    ".json": "application/json",
    ".png": "image/png",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A page in the folder may be anybody's, so it runs no script.
_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"


def build_app(desk: Desk, token: str, port: int) -> Starlette:
    inside = [
        Route("/static/{name:path}", _static),
        Route("/reports/{name:path}", _report),
        Route("/act", _act, methods=["POST"]),
        Route("/upload", _upload, methods=["POST"]),
        Route("/changed", _changed, methods=["POST"]),
        Route("/tasks", _tasks),
        Route("/document", _document),
    ]
    app = Starlette(
        routes=[Route("/", _page), Mount(f"/{token}", routes=inside)],
        middleware=[Middleware(Guard, token=token, port=port)],
        exception_handlers={InputError: _refused, ValidationError: _malformed},
    )
    app.state.desk, app.state.token = desk, token
    return app


def _page(request: Request) -> Response:
    environment = Environment(loader=PackageLoader("reserving.workbench.web"), autoescape=True)
    scripts = [name for name in _STATIC if name.endswith(".js")]
    page = environment.get_template("index.html")
    return HTMLResponse(page.render(token=request.app.state.token, scripts=scripts))


async def _static(request: Request) -> Response:
    if (file := _STATIC.get(request.path_params["name"])) is None:
        return PlainTextResponse("There is no such file.", 404)
    return Response(file.read_bytes(), media_type=_STATIC_TYPES[file.suffix])


def _report(request: Request) -> Response:
    file = request.app.state.desk.folder.path(request.path_params["name"])
    if file.suffix not in _REPORT_TYPES or not file.is_file():
        return PlainTextResponse("There is no such report.", 404)
    headers = {"Content-Security-Policy": _REPORT_POLICY} if file.suffix == ".html" else None
    return FileResponse(file, media_type=_REPORT_TYPES[file.suffix], headers=headers)


async def _act(request: Request) -> Response:
    """Do what was asked, and give all that the screen shows. A refusal comes with that too."""
    asked = Asked.model_validate_json(await request.body())
    view, error = await run_in_threadpool(request.app.state.desk.answer, asked)
    if error is None:
        return _json(view)
    return _json(view | _errors(error), 409 if isinstance(error, ConflictError) else 400)


async def _upload(request: Request) -> Response:
    name, content = request.query_params.get("name", ""), bytearray()
    async for part in request.stream():
        content += part
        if len(content) > FILE_BYTES:
            raise InputError(f"{name} is too large. Keep one line of business in a file.")
    kept = await run_in_threadpool(request.app.state.desk.receive, name, bytes(content))
    return _json({"name": kept})


async def _changed(request: Request) -> Response:
    """List the files that are no longer as a tab shows them."""
    asked = Asked.model_validate_json(await request.body())
    return _json(await run_in_threadpool(request.app.state.desk.folder.changed, asked.seen))


async def _tasks(request: Request) -> Response:
    return _json(request.app.state.desk.task_views())


def _document(request: Request) -> Response:
    from reserving.workbench.screens.documents import fragment

    name = request.query_params.get("result", "")
    return _json({"html": fragment(request.app.state.desk.folder, name)})


def _refused(request: Request, error: Any) -> Response:
    return _json(_errors(error), 400)


def _malformed(request: Request, error: Any) -> Response:
    return _json(_errors(InputError("The request was not understood. Reload the page.")), 400)


def _errors(error: InputError) -> dict[str, Any]:
    return {"refused": shown(error.messages, "error")}


def _json(content: Any, status: int = 200) -> Response:
    return Response(to_json(content, inf_nan_mode="null"), status, media_type="application/json")
