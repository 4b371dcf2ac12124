"""The addresses that the page calls, each a thin step to the desk."""

import json
import os
import tempfile
from collections.abc import AsyncIterator, Awaitable, Callable
from importlib.resources import files
from pathlib import Path, PurePosixPath
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Mount, Route

from evenward.app.desk import MOST_COMPARED, Desk, StaleError
from evenward.app.downloads import DOWNLOADS
from evenward.app.examples import EXAMPLES
from evenward.app.folder import ROLES
from evenward.app.form import form_json
from evenward.app.messages import message_json
from evenward.app.questions import QUESTIONS
from evenward.errors import InputError

#: The bytes in an uploaded file, and in any other request.
MOST_UPLOADED, MOST_SENT = 2**30, 2**24
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}

Handler = Callable[[Request], Awaitable[Any]]


class TooLargeError(InputError):
    """The error for a request that is over its limit."""


def application(desk: Desk, token: str) -> Starlette:
    async def page(request: Request) -> Response:
        return _asset("evenward.app", "index.html")

    async def asset(request: Request) -> Response:
        package = "evenward.report" if request.path_params["package"] == "report" else "evenward.app"
        return _asset(package, request.path_params["name"])

    async def offers(request: Request) -> Any:
        return {
            "folder": str(desk.folder.path),
            "roles": ROLES,
            "examples": EXAMPLES,
            "questions": {key: question._asdict() for key, question in QUESTIONS.items()},
            "fields": form_json(),
            "downloads": {kind: one._asdict() for kind, one in DOWNLOADS.items()},
            "mostUploaded": MOST_UPLOADED,
            "mostCompared": MOST_COMPARED,
        }

    async def status(request: Request) -> Any:
        return desk.status()

    async def state(request: Request) -> Any:
        return await run_in_threadpool(desk.state, _number(request))

    async def drawing(request: Request) -> Any:
        return await run_in_threadpool(desk.drawing, _number(request), request.query_params.get("known", ""))

    async def units(request: Request) -> Any:
        return await run_in_threadpool(desk.units, request.query_params.get("column", ""))

    async def comparison(request: Request) -> Any:
        keys = [key for key in request.query_params.get("of", "").split(",") if 0 < len(key) < 10]
        return await run_in_threadpool(desk.comparison, _number(request), keys)

    async def download(request: Request) -> Response:
        name, content = await run_in_threadpool(
            desk.download, _number(request), request.query_params.get("kind", "")
        )
        return Response(
            content,
            headers={"Content-Disposition": f'attachment; filename="{name}"'},
            media_type="application/octet-stream",
        )

    async def act(request: Request) -> Any:
        body = b"".join([chunk async for chunk in _limited(request, MOST_SENT)])
        try:
            sent = json.loads(body)
            asked = sent["revision"], sent["scenario"], str(sent["action"]), dict(sent["arguments"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError("That request is not understood. Reload the page.") from None
        return await run_in_threadpool(desk.act, *asked)

    async def stop(request: Request) -> Any:
        desk.stop()
        return desk.status()

    async def upload(request: Request) -> Any:
        name, role, revision = (request.query_params.get(key, "") for key in ("name", "role", "revision"))
        desk.folder.input(name)
        desk.require_fresh(revision)
        with tempfile.TemporaryDirectory(prefix=".evenward-", dir=desk.folder.path) as scratch:
            with (draft := Path(scratch, "upload")).open("wb") as file:
                async for chunk in _limited(request, MOST_UPLOADED):
                    file.write(chunk)
                file.flush()
                os.fsync(file.fileno())
            return {"revision": await run_in_threadpool(desk.add_file, revision, draft, name, role)}

    def route(path: str, handler: Handler, method: str = "GET") -> Route:
        async def answered(request: Request) -> Response:
            try:
                answer = await handler(request)
                return answer if isinstance(answer, Response) else _json(answer)
            except (InputError, StaleError, ClientDisconnect) as error:
                code = (
                    409 if isinstance(error, StaleError) else 413 if isinstance(error, TooLargeError) else 400
                )
                return _json(message_json(desk.folder, error), code)
            except OSError as error:
                message = f"The folder can't be written: {error.strerror}. Free some space, and try again."
                return _json(message_json(desk.folder, message), 507)

        return Route(path, answered, methods=[method])

    readers = (offers, status, state, drawing, units, comparison, download)
    routes = [
        route("/", page),
        *(route(f"/api/{handler.__name__}", handler) for handler in readers),
        *(route(f"/api/{handler.__name__}", handler, "POST") for handler in (act, stop, upload)),
        route("/{package}/assets/{name}", asset),
    ]
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])


def _asset(package: str, name: str) -> Response:
    """Return one of a package's assets. It is found in their list, so no name can lead anywhere else."""
    found = [one for one in (files(package) / "assets").iterdir() if one.name == name]
    if not found:
        return Response("There is no such file.", 404, media_type="text/plain")
    return Response(found[0].read_bytes(), media_type=_TYPES[PurePosixPath(name).suffix])


def _json(content: Any, code: int = 200) -> Response:
    return Response(json.dumps(content, separators=(",", ":")), code, media_type="application/json")


def _number(request: Request) -> int:
    given = request.query_params.get("scenario", "")
    return int(given) if given.isdecimal() and len(given) < 10 else 0


async def _limited(request: Request, most: int) -> AsyncIterator[bytes]:
    """Yield a request's body. One that says it is too large is refused before any of it is read."""
    refusal = TooLargeError(
        f"That is over {most >> 20:,} MB, the limit here. Zip it, or keep only the columns that you need."
    )
    if int(request.headers.get("content-length", 0)) > most:
        raise refusal
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most:
            raise refusal
        yield chunk
