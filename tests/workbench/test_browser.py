"""The workbench in a real browser. One browser and one server serve the whole module."""

import base64
import json
import re
import shlex
import shutil
from contextlib import chdir, contextmanager

import pytest
from typer.testing import CliRunner

from reserving.cli import app
from tests.workbench.servers import Server, rows, text

playwright = pytest.importorskip("playwright.sync_api")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(shutil.which("chromium") is None, reason="chromium is not on the path"),
]

HOSTILE = "<script>window.ran = 1</script>"
PATIENCE_MS = 300_000
DROP_FILE = """([name, content]) => {
    const dataTransfer = new DataTransfer();
    const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    dataTransfer.items.add(new File([bytes], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


class Workbench:
    """The page, with what a user does on it. Each step waits for the page's next revision."""

    def __init__(self, page):
        self.page = page

    @contextmanager
    def step(self):
        before = self.page.locator("body").get_attribute("data-revision")
        yield
        self.wait(f"body[data-busy=false]:not([data-revision='{before}'])")

    def wait(self, selector):
        self.page.wait_for_selector(selector, state="attached")

    def drop(self, name, content):
        with self.step():
            self.page.evaluate(DROP_FILE, [name, base64.b64encode(content).decode()])

    def click(self, role, name):
        with self.step():
            self.page.get_by_role(role, name=name, exact=True).click()

    def press(self, *keys):
        with self.step():
            for key in keys:
                self.page.keyboard.press(key)

    def fill(self, label, words):
        self.page.get_by_label(label, exact=True).fill(words)
        self.press("Tab")

    def cell(self, start):
        return self.page.get_by_role("gridcell", name=re.compile(f"^{start}"))

    def run(self, button, finished):
        """Start a job, and wait until it shows its result or an error."""
        self.click("button", button)
        self.wait(f"{finished}, [role=alert]")
        assert self.alerts == []

    def clipboard(self, words=None):
        script = "navigator.clipboard." + ("readText()" if words is None else "writeText(words)")
        return self.page.evaluate(f"(words) => {script}", words)

    @property
    def alerts(self):
        return self.page.get_by_role("alert").all_inner_texts()

    @property
    def reserve(self):
        return self.page.get_by_role("status", name="Selected reserve").inner_text()

    @property
    def cards(self):
        return self.page.locator(".cards .figure").all_inner_texts()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("opened")


@pytest.fixture(scope="module")
def started(folder):
    with Server(folder) as server, playwright.sync_playwright() as driver:
        flags = ["--disable-gpu", "--disable-background-networking"]
        yield server, driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


@pytest.fixture
def bench(started):
    """A new tab. Afterwards it must have had no error, and have asked nothing of another host."""
    server, browser = started
    context = browser.new_context(
        viewport={"width": 1366, "height": 768}, permissions=["clipboard-read", "clipboard-write"]
    )
    context.set_default_timeout(PATIENCE_MS)
    page, requests, errors = context.new_page(), [], []
    context.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda note: "Security Policy" in note.text and errors.append(note.text))
    page.goto(server.address)
    page.wait_for_selector("body[data-busy=false]")
    yield Workbench(page)
    assert page.evaluate("window.ran") is None
    context.close()
    assert errors == []
    assert all(url.startswith((f"http://127.0.0.1:{server.port}/", "data:")) for url in requests)


def by_command(bench, folder):
    """Run the command that the page shows, with its results kept nowhere."""
    words = re.sub(r" --out \S+", "", bench.page.get_by_label("Command").inner_text())
    with chdir(folder):
        done = CliRunner().invoke(app, [*shlex.split(words)[1:], "--json"])
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def shown(*amounts):
    return [f"{amount:,.0f}" for amount in amounts]


def test_from_a_dropped_workbook_to_a_close_and_on_to_next_quarter(bench, folder, workbook):
    page, content = bench.page, workbook(Paid=rows()).read_bytes()
    bench.drop("motor_2024Q4.xlsx", content)
    assert page.get_by_role("tab", selected=True).inner_text() == "Factors"
    reserves = [bench.reserve]
    bench.click("gridcell", re.compile("^2020, 12 to 24"))
    reserves.append(bench.reserve)
    bench.click("button", "Exponential")
    page.keyboard.press("Alt+r")
    page.keyboard.insert_text(HOSTILE)
    bench.press("Enter")
    reserves.append(bench.reserve)
    bench.click("tab", "Ultimates")
    bench.cell("2024, paid-cape-cod").click()
    bench.press("Space")
    bench.press("ArrowLeft", "4", "0", "Enter")
    assert "weight 60%" in bench.cell("2024, paid-cape-cod").get_attribute("aria-label")
    assert len({*reserves, bench.reserve}) == 4
    assert [bench.reserve] == shown(by_command(bench, folder)["selection"]["reserve"])

    bench.click("tab", "Capital")
    page.get_by_text("More options").click()
    for label, words in {"Rates": "2%", "Draws": "100", "Scenarios": "500"}.items():
        bench.fill(label, words)
    bench.fill("Override", "A small fit")
    bench.run("Fit", ".cards")
    bench.click("tab", "Factors")
    bench.click("gridcell", re.compile("^Volume, last 3, 24 to 36"))
    bench.click("tab", "Capital")
    assert "motor_2024Q4.selections.toml" in page.locator(".stale-mark").inner_text()
    percentile = page.locator(".standing b").first.inner_text()
    bench.run("Update, with the same fit", ".stack:not(.stale) > .pair .cards")
    capital, fitted = bench.cards, by_command(bench, folder)["selection"]
    assert capital == shown(fitted["best_estimate"], fitted["scr"], fitted["risk_margin"])
    assert [bench.reserve, percentile] == shown(fitted["reserve"], fitted["percentile"])

    bench.click("tab", "Book")
    page.get_by_label("Name", exact=True).fill(HOSTILE)
    bench.click("button", "Add to the book")
    assert page.locator(".badge").inner_text() == "Stale: to run"
    bench.run("Run the close", ".cards")
    assert page.locator(".badge").inner_text() == "Up to date"
    total = by_command(bench, folder)["total"]
    assert bench.cards == shown(
        total["best_estimate"], total["scr"]["var_covar"], (total["filed"] or total)["risk_margin"]
    )
    assert bench.cards[0] == capital[0]
    assert HOSTILE in page.locator(".report .document").inner_text()
    assert page.get_by_role("button", name=HOSTILE, exact=True).is_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook").click()
    assert (
        download.value.path().read_bytes() == (folder / "closes/2024-12-31/close.xlsx").read_bytes()
    )

    bench.click("tab", "Factors")
    last_row = page.locator("tr.chosen td").all_inner_texts()
    bench.drop("motor_2025Q4.xlsx", workbook(Paid=rows(2025)).read_bytes())
    assert "dropped" in bench.cell("2020, 12 to 24").get_attribute("aria-label")
    assert page.get_by_label("Reason: Paid tail").input_value() == HOSTILE
    assert (
        page.locator("tr", has_text="Close 2024-12-31").locator("td").all_inner_texts() == last_row
    )
    now = by_command(bench, folder)["selection"]["reserve"]
    assert page.locator(".standing b").first.inner_text() == f"{now - fitted['reserve']:+,.0f}"
    assert (folder / "motor_2024Q4.xlsx").read_bytes() == content


def test_the_keyboard_the_clipboard_and_an_edit_by_hand(bench, folder):
    bench.clipboard(text(separator="\t"))
    bench.press("Control+v")
    before = bench.reserve
    bench.press("Alt+2")
    bench.press("ArrowDown", "ArrowDown", "Space")
    assert "dropped" in bench.cell("2020, 12 to 24").get_attribute("aria-label")
    bench.press("Control+z")
    assert bench.reserve == before

    bench.clipboard("1.8\t1,2\r\n")
    bench.press("Control+ArrowDown", "ArrowUp", "Control+v")
    assert bench.page.locator("td.typed").all_inner_texts() == ["1.800", "1.200"]
    for key in ("Shift+ArrowRight", "Control+c"):
        bench.page.keyboard.press(key)
    assert bench.clipboard() == "1.8\t1.2"
    bench.press("Delete")
    assert bench.reserve == before

    (folder / "pasted.selections.toml").write_text("[paid.tail]\nvalue = 1.05\n")
    bench.press("2", "Enter")
    assert "changed on disk" in bench.alerts[0]
    assert bench.page.locator("td.typed").all_inner_texts() == ["1.050"]


def test_a_bad_file_has_its_cell_marked_and_a_question_its_answers(bench, workbook):
    bench.drop("bad.csv", text().replace("2950", HOSTILE).encode())
    assert "cell E4" in bench.alerts[0]
    assert bench.page.locator("[aria-invalid=true]").all_inner_texts() == [HOSTILE]
    bench.drop("two.xlsx", workbook(Motor=rows(), Home=rows(2025)).read_bytes())
    bench.click("button", "Sheet: Home")
    assert bench.cell("2024, 12 to 24").is_visible()


def test_another_job_has_a_form_and_shows_its_document(bench):
    bench.click("tab", "Other jobs")
    bench.page.get_by_label("Example", exact=True).fill("lob-a")
    bench.run("Run", ".report .document")
    assert "Origins: 10, annual" in bench.page.locator(".report .document").inner_text()
    assert bench.page.get_by_label("Command").inner_text() == (
        "reserving check --example lob-a --out results/check"
    )
