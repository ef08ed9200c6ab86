"""Headless Chromium, driven through its DevTools pipe: no driver, and no port."""

import base64
import fcntl
import json
import os
import select
import shutil
import subprocess
import time
from pathlib import Path
from typing import Any, Self

Place = tuple[float, float]

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--remote-debugging-pipe"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
PATIENCE_S = 120


def find_chromium() -> str | None:
    names = "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, names)), None)


class Browser:
    def __init__(self, profile: Path, size: tuple[int, int] = (1280, 900)) -> None:
        (its_input, self._commands), (self._replies, its_output) = os.pipe(), os.pipe()

        def wire() -> None:  # Chromium reads descriptor 3 and writes 4
            ends = [fcntl.fcntl(end, fcntl.F_DUPFD, 5) for end in (its_input, its_output)]
            for number, end in enumerate(ends, 3):
                os.dup2(end, number)

        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        self._process = subprocess.Popen(
            [find_chromium(), *FLAGS, *as_root, f"--user-data-dir={profile}", "about:blank"],
            preexec_fn=wire,
            close_fds=False,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        os.close(its_input)
        os.close(its_output)
        self._buffer, self._count, self._session = b"", 0, {}
        self.errors, self.requests = [], []
        target = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network", "Performance"):
            self.send(f"{domain}.enable")
        self.resize(*size)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        os.close(self._commands)  # which ends Chromium
        try:
            self._process.wait(20)
        except subprocess.TimeoutExpired:
            self._process.kill()
        os.close(self._replies)

    def send(self, method: str, **params: Any) -> Any:
        self._count += 1
        message = {"id": self._count, "method": method, "params": params} | self._session
        os.write(self._commands, json.dumps(message).encode() + b"\0")
        while (reply := self._next()).get("id") != self._count:
            self._note(reply.get("method"), reply.get("params"))
        assert "error" not in reply, reply
        return reply["result"]

    def resize(self, width: int, height: int) -> None:
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.send("Emulation.setDeviceMetricsOverride", **size)

    def open(self, path: Path) -> None:
        self.errors.clear()
        self.requests.clear()
        self.value("window.left = true")
        self.send("Page.navigate", url=path.absolute().as_uri())
        self.until("!window.left && document.readyState == 'complete'")

    def value(self, script: str) -> Any:
        reply = self.send(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def of(self, selector: str, member: str) -> Any:
        return self.value(f"document.querySelector({json.dumps(selector)}).{member}")

    def until(self, condition: str) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while not self.value(f"Boolean({condition})"):
            assert time.monotonic() < deadline and not self.errors, (condition, self.errors)
            time.sleep(0.03)

    def until_text(self, selector: str, text: str) -> None:
        element = f"document.querySelector({json.dumps(selector)})"
        self.until(f"{element}?.textContent.includes({json.dumps(text)})")

    def settle(self) -> None:
        self.value("new Promise(r => requestAnimationFrame(() => requestAnimationFrame(r)))")

    def place(self, selector: str, across: float = 0.5, down: float = 0.5) -> Place:
        box = self.of(selector, "getBoundingClientRect().toJSON()")
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(self, start: Place, end: Place | None = None) -> None:
        """With the mouse, as a user does. Without an end it is a click."""
        self._mouse("mouseMoved", start)
        self.settle()
        self._mouse("mousePressed", start, button="left", clickCount=1)
        if end:
            self._mouse("mouseMoved", end, button="left", buttons=1)
            self.settle()
        self._mouse("mouseReleased", end or start, button="left", clickCount=1)
        self.settle()

    def click(self, selector: str) -> None:
        self.of(selector, "scrollIntoViewIfNeeded()")
        self.drag(self.place(selector))

    def choose(self, selector: str, value: str) -> None:
        self.of(selector, f"value = {json.dumps(value)}")
        self.of(selector, "dispatchEvent(new Event('change'))")
        self.settle()

    def scroll_wheel(self, place: Place, distance: float) -> None:
        self._mouse("mouseWheel", place, deltaX=0, deltaY=distance)
        self.settle()

    def screenshot(self) -> bytes:
        """The window, as the bytes of a PNG."""
        return base64.b64decode(self.send("Page.captureScreenshot")["data"])

    def _mouse(self, kind: str, place: Place, **more: Any) -> None:
        self.send("Input.dispatchMouseEvent", type=kind, x=place[0], y=place[1], **more)

    def _next(self) -> Any:
        while b"\0" not in self._buffer:
            assert select.select([self._replies], [], [], PATIENCE_S)[0], "Chromium is silent"
            chunk = os.read(self._replies, 1 << 20)
            assert chunk, "Chromium has ended"
            self._buffer += chunk
        message, _, self._buffer = self._buffer.partition(b"\0")
        return json.loads(message)

    def _note(self, method: str, params: Any) -> None:
        if method == "Network.requestWillBeSent":
            self.requests.append(params["request"]["url"])
        elif (
            method == "Runtime.exceptionThrown"
            or (method == "Runtime.consoleAPICalled" and params["type"] == "error")
            or (method == "Log.entryAdded" and params["entry"]["level"] == "error")
        ):
            self.errors.append(params)
