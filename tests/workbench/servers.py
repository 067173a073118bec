"""A small line of business, and `reserving open` in a process of its own."""

import http.client
import json
import subprocess
import sys
from urllib.parse import parse_qs, urlsplit

PAID = [
    [1000, 1800, 2150, 2330, 2400, 2425, 2433],
    [1100, 1950, 2400, 2570, 2660, 2680, 2690],
    [1050, 2300, 2700, 2950, 3020, 3056],
    [1200, 2100, 2560, 2750, 2840],
    [1300, 2400, 2840, 3090],
    [1250, 2200, 2690],
    [1400, 2560],
    [1450],
]


def rows(year=2024):
    """The paid triangle at the end of 2024 or 2025, with its heading and its premium."""
    count = year - 2017
    table = [["origin", *range(12, 96, 12), "premium"]]
    for place, amounts in enumerate(PAID[:count]):
        known = amounts[: count - place]
        table.append([2018 + place, *known, *[None] * (7 - len(known)), 3500 + 200 * place])
    return table


def text(year=2024, separator=","):
    lines = (separator.join("" if cell is None else str(cell) for cell in r) for r in rows(year))
    return "\n".join(lines) + "\n"


class Server:
    """`prelude` is Python that runs in the server's process before it starts."""

    def __init__(self, *arguments, prelude="", cwd=None):
        program = f"{prelude}\nfrom reserving.cli import main\nmain()"
        self.process = subprocess.Popen(
            [sys.executable, "-c", program, "open", *map(str, arguments), "--no-browser"],
            stdout=subprocess.PIPE,
            text=True,
            cwd=cwd,
        )
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parse_qs(parts.query)["token"][0]
        self.seen = {}

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.terminate()
        self.process.communicate()

    def request(self, path, body=None, **headers):
        """Give the status, the headers and the content. `TOKEN` in the path stands for it."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            method = "GET" if body is None else "POST"
            connection.request(method, path.replace("TOKEN", self.token), body, headers)
            response = connection.getresponse()
            return response.status, response.headers, response.read()
        finally:
            connection.close()

    def act(self, action="look", **details):
        """Ask as a tab does, which states the versions of the files that it last saw."""
        asked = {"action": action, "seen": self.seen, **details}
        status, _, content = self.request("/TOKEN/act", json.dumps(asked))
        page = json.loads(content)
        self.seen = page.get("seen", self.seen)
        return status, page


def drop(origin, age=12, dropped=True):
    return {"kind": "drop", "measure": "paid", "origin": origin, "age": age, "dropped": dropped}
