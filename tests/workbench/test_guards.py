"""The server answers only its own page, and only about the folder that was opened."""

import json
import re

import psutil
import pytest
from typer.testing import CliRunner

from reserving.cli import app
from tests.workbench.servers import Server, drop, text

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def top(tmp_path_factory):
    """`inside` is opened. Its links lead to a sound triangle and a page outside it."""
    top = tmp_path_factory.mktemp("guards")
    inside, outside = top / "inside", top / "outside"
    for folder in (inside, outside):
        folder.mkdir()
        (folder / "motor.csv").write_text(text())
        (folder / "page.html").write_text(f"<p>{folder.name}</p>")
    (outside / "kept.toml").write_text("")
    (inside / "linked.csv").symlink_to(outside / "motor.csv")
    (inside / "linked").symlink_to(outside)
    (inside / "home.csv").write_text(text())
    (inside / "home.selections.toml").symlink_to(outside / "kept.toml")
    (inside / "book.toml").write_text('[[line]]\nname = "Far"\ntriangle = "../outside/motor.csv"\n')
    return top


@pytest.fixture(scope="module")
def server(top):
    with Server(top / "inside" / "motor.csv") as started:
        yield started


def test_it_prints_its_address_and_listens_on_loopback_alone(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[0-9a-f]{48}", server.address)
    status, headers, _ = server.request("/?token=TOKEN")
    assert status == 200
    assert headers["Content-Security-Policy"].startswith("default-src 'self';")
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}


@pytest.mark.parametrize(
    "path",
    [
        "/",
        "/?token=",
        "/?token=TOKEN0",
        "/?token=%C3%A9",
        "/static/main.js",
        "/wrong/tasks",
        "/wrong/tasks?token=TOKEN",
        "/wrong/reports/page.html",
    ],
)
def test_a_wrong_token_is_refused(server, path):
    status, _, content = server.request(path)
    assert status == 403
    assert server.token.encode() not in content


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.invalid"},
        {"Host": "other.invalid:PORT"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_a_wrong_host_or_origin_is_refused(server, top, headers):
    headers = {name: value.replace("PORT", str(server.port)) for name, value in headers.items()}
    edit = json.dumps({"action": "edit", "edits": [drop("2020")]})
    assert server.request("/?token=TOKEN", **headers)[0] == 403
    assert server.request("/TOKEN/act", edit, **headers)[0] == 403
    assert not (top / "inside" / "motor.selections.toml").exists()
    assert server.request("/TOKEN/tasks", Origin=f"http://127.0.0.1:{server.port}")[0] == 200


def test_types_are_our_own_and_a_report_runs_no_script(server):
    assert server.request("/TOKEN/static/main.js")[1]["Content-Type"].startswith("text/javascript")
    _, headers, content = server.request("/TOKEN/reports/page.html")
    assert content == b"<p>inside</p>"
    assert headers["Content-Security-Policy"].endswith("sandbox")


@pytest.mark.parametrize(
    "path",
    [
        "reports/../outside/page.html",
        "reports/%2e%2e%2foutside/page.html",
        "reports/linked/page.html",
        "reports/TOP/outside/page.html",
        "reports/page%00.html",
        "static/../app.py",
        "document?result=../outside/result.json",
    ],
)
def test_no_file_outside_the_folder_is_served(server, top, path):
    status, _, content = server.request(f"/TOKEN/{path.replace('TOP', str(top))}")
    assert status in (400, 404)
    assert b"<p>" not in content


@pytest.mark.parametrize("line", ["file:../outside/motor.csv", "file:linked.csv", "line:Far"])
def test_no_triangle_outside_the_folder_is_read(server, line):
    _, page = server.act(line=line)
    assert "outside the folder" in page["errors"][0]["text"]
    assert "selection" not in page
    assert "sheet" not in page.get("content", {})
    assert "linked.csv" not in page["files"]


def test_nothing_outside_the_folder_is_written(server, top):
    before = {file: file.read_bytes() for file in (top / "outside").iterdir()}
    for status, page in [
        server.act("edit", line="file:home.csv", edits=[drop("2020")]),
        server.act("run_job", name="check", fields={"triangle": "motor.csv", "out": "../outside"}),
        server.act("run_job", name="check", fields={"triangle": "motor.csv", "out": "linked"}),
        server.act("run_job", name="check", fields={"triangle": "motor.csv", "out": "."}),
        server.act("run_job", name="compare", fields={"old": "linked", "new": "linked"}),
    ]:
        assert status == 400
        assert "outside the folder" in page["refused"][0]["text"]
    for name in ("../outside/new.csv", "..%5Cnew.csv", "linked/new.csv", "linked.csv", "new.py"):
        assert server.request(f"/TOKEN/upload?name={name}", "1,2")[0] == 400
    assert {file: file.read_bytes() for file in (top / "outside").iterdir()} == before


def test_no_form_can_name_a_cluster(server):
    status, page = server.act("run_job", name="close", fields={"scheduler": "none"})
    assert (status, page["refused"][0]["text"]) == (400, "This form has no field 'scheduler'.")


def test_a_missing_file_or_a_busy_port_is_bad_input(server, top):
    for arguments, words in [
        (["absent.csv"], "no such file"),
        ([str(top), "--port", str(server.port)], "cannot be used"),
        (["--example", "other"], "There is no example"),
    ]:
        done = CliRunner().invoke(app, ["open", *arguments, "--no-browser"])
        assert (done.exit_code, done.stdout) == (2, "")
        assert words in done.stderr
