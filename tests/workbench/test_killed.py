"""A workbench that is killed loses nothing that it had shown as saved."""

import http.client
import json
import time

import psutil
import pytest

from tests.workbench.servers import Server, drop, text

pytestmark = pytest.mark.slow

# The second save gets half of its bytes to the disk.
DIE_IN_SECOND_SAVE = """
import os, pathlib
write, saves = pathlib.Path.write_bytes, []
def dying(path, content):
    saves.append(path)
    if len(saves) == 2:
        write(path, content[: len(content) // 2])
        os._exit(9)
    return write(path, content)
pathlib.Path.write_bytes = dying
"""


def test_killed_in_a_save_and_then_in_a_fit(tmp_path):
    file, selections = tmp_path / "motor.csv", tmp_path / "motor.selections.toml"
    file.write_text(text())
    with Server(file, prelude=DIE_IN_SECOND_SAVE) as server:
        reserve = server.act("edit", edits=[drop("2020")])[1]["selection"]["reserve"]
        saved = selections.read_bytes()
        with pytest.raises((http.client.HTTPException, OSError)):
            server.act("edit", edits=[drop("2021")])
        assert server.process.wait() == 9
    assert selections.read_bytes() == saved

    with Server(file) as server:
        assert server.act()[1]["selection"]["reserve"] == reserve
        server.act("set_options", fields={"draws": "100000"})
        assert server.act("fit")[1]["tasks"][0]["status"] == "running"
        while (task := json.loads(server.request("/TOKEN/tasks")[2])[0])["stage"] == "Starting":
            assert task["status"] == "running", task
            time.sleep(0.1)
        workers = psutil.Process(server.process.pid).children(recursive=True)
        server.process.kill()
        assert workers
        for _ in range(600):
            if not any(map(_is_at_work, workers)):
                break
            time.sleep(0.05)
        assert not any(map(_is_at_work, workers))
    assert selections.read_bytes() == saved
    assert file.read_text() == text()
    assert not list(tmp_path.glob("results/motor/*.json"))


def _is_at_work(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
