"""The page in headless Chromium, driven over the pipe of its DevTools protocol."""

import base64
import json
import os
import select
import shutil
import subprocess

import pytest

from crosscheck.report import report_html

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
)
VISIBLE = (
    "[...document.querySelectorAll('summary')].filter(row => row.checkVisibility())"
    ".map(row => row.firstChild.firstChild.textContent.trim())"
)


class Tab:
    def __init__(self, process, folder):
        self.process, self.folder = process, folder
        self.buffer, self.events, self.count, self.session = b"", [], 0, {}
        target = self.send("Target.createTarget", url="about:blank")
        self.session = self.send("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.send(f"{domain}.enable")

    def receive(self):
        while b"\0" not in self.buffer:
            assert select.select([self.process.stdout], [], [], 180)[0], "Chromium does not answer"
            chunk = self.process.stdout.read(1 << 20)
            assert chunk, "Chromium has stopped"
            self.buffer += chunk
        message, _, self.buffer = self.buffer.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def send(self, method, **params):
        self.count += 1
        message = {"id": self.count, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self.receive()).get("id") != self.count:
            pass
        return answer["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, report, width=1280, scripts=True):
        path = self.folder / f"{self.count}.html"
        path.write_text(report_html(report), encoding="utf-8")
        self.send(
            "Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False
        )
        self.send("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.events.clear()
        self.send("Page.navigate", url=path.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.receive()
        assert [sent["request"]["url"] for sent in self.seen("Network.requestWillBeSent")] == [path.as_uri()]
        assert self.seen("Log.entryAdded") + self.seen("Runtime.exceptionThrown") == []

    def run(self, expression):
        answer = self.send("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer
        return answer["result"].get("value")

    def click(self, selector):
        self.run(f"document.querySelector({selector!r}).click()")

    def search(self, text):
        self.run("document.querySelector('[type=search]').select()")
        self.send("Input.insertText", text=text)


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        pytest.skip("there is no Chromium on PATH")
    folder = tmp_path_factory.mktemp("browser")
    flags = [*FLAGS.split(), f"--user-data-dir={folder / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        try:
            yield Tab(process, folder)
        finally:
            process.terminate()


def test_the_filter_and_the_search(tab, mixed):
    tab.open(mixed)
    assert tab.run(VISIBLE) == ["good", "wrong", "known", "open"]
    tab.click("[value='mismatch corrected']")
    assert tab.run(VISIBLE) == ["wrong", "known"]
    tab.search("q^2 → -q^2")
    assert tab.run(VISIBLE) == ["known"]
    assert "Rules" not in tab.run("document.getElementById('items').innerText")
    assert "1 of 4" in tab.run("document.getElementById('rest').innerText")


@pytest.mark.parametrize("width", [1280, 360])
def test_formulae_and_diagrams_are_laid_out_within_the_window(tab, mixed, width):
    tab.open(mixed, width)
    assert tab.run("document.documentElement.scrollWidth") <= width
    assert tab.run("document.getElementById('verdict').getBoundingClientRect().bottom") < 400
    top, bottom = tab.run(
        "[...document.querySelector('mfrac').children].map(e => e.getBoundingClientRect().y)"
    )
    assert bottom > top + 8
    assert tab.run("document.querySelector('.hierarchy .static').getBoundingClientRect().width") > 20


def test_a_check_that_did_not_run_does_not_look_like_one_that_agreed(tab, mixed):
    tab.open(mixed)
    colour = "getComputedStyle(document.querySelector('summary span.{}')).color"
    colours = {
        state: tab.run(colour.format(state)) for state in ("agree", "skipped", "mismatch", "inconclusive")
    }
    assert len(set(colours.values())) == 4
    assert tab.run(colour.format("source")) != colours["agree"]


def test_users_text_stays_text(tab, marked_up, markup):
    tab.open(marked_up)
    shown = markup.replace("\x1b", "\\x1b")
    assert tab.run("document.title") == shown
    assert tab.run("[document.scripts.length, document.images.length]") == [1, 0]
    for selector in ("h1", "li", "summary", "dd", "h3", "pre", ".hierarchy .name"):
        assert "<script>" in tab.run(f"document.querySelector({selector!r}).textContent")


def test_ten_thousand_items(tab, large):
    tab.open(large)
    assert tab.run(VISIBLE) == [f"rule {n}" for n in (*range(299), 9000)]
    tab.click("#rest button")
    assert len(tab.run(VISIBLE)) == 600
    tab.search("rule 7777")
    assert tab.run(VISIBLE) == ["rule 7777"]


def test_the_page_can_be_read_without_scripts(tab, mixed):
    tab.open(mixed, scripts=False)
    assert tab.run(VISIBLE) == ["good", "wrong", "known", "open"]
    assert not tab.run("document.getElementById('filter').checkVisibility()")


def test_printing_opens_the_mismatches_and_then_restores_them(tab, mixed):
    tab.open(mixed)
    count = "document.querySelectorAll('[open]').length"
    tab.click("details.mismatch summary")
    tab.run(f"addEventListener('beforeprint', () => window.printed = {count})")
    assert base64.b64decode(tab.send("Page.printToPDF")["data"]).startswith(b"%PDF")
    assert tab.run(f"[window.printed, {count}]") == [3, 2]
