"""A class on one server, over loopback: many small visitors beside one with the largest problem.

The visitors speak Bokeh's protocol without a browser, so the times are the server's alone.
"""

import asyncio
import json
import random
import re
from statistics import median, quantiles
from time import perf_counter
from typing import Any

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

import core
from benchmarks.measure import announce, machine, print_head, print_row
from dashboard._kit.numbers import figure
from dashboard._state.catalogue import EXAMPLES
from tests.browser.harness import panel_serve

VISITORS, MOVES, PAGES = 30, 5, 100
_THINKING = (2.0, 6.0)  # seconds between a visitor's moves
_LARGEST = "example=random_nonsymmetric&n=200&N=100&time_limit=120"
_SMALL = ("stable_pair", "unstable_pair", "resonant_pair", "cycle")
_PATIENCE, _CLEARED = 90, 35  # seconds; by the second, Bokeh has discarded a closed page


class Page:
    async def open(self, url: str, query: str) -> "Page":
        response = await AsyncHTTPClient().fetch(f"{url}/app?{query}", request_timeout=_PATIENCE)
        (token,) = re.findall(r'"token":\s*"([^"]+)"', response.body.decode())
        self._socket = await websocket_connect(f"ws{url[4:]}/app/ws", subprotocols=["bokeh", token])
        await self.until("ACK")
        await self._send("PULL-DOC-REQ", {})
        self._document = await self.until('"roots"')
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        await self._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready})
        return self

    async def move(self, label: str, stop: int) -> None:
        slider = next(
            m
            for m in _models(json.loads(self._document))
            if label in str(m["attributes"].get("label"))
        )
        await self._patch(
            {"kind": "ModelChanged", "model": {"id": slider["id"]}, "attr": "value", "new": stop}
        )

    async def until(self, words: str) -> str:
        while True:
            message = await asyncio.wait_for(self._socket.read_message(), _PATIENCE)
            assert message is not None, "the server closed the connection"
            if isinstance(message, str) and words in message:
                return message

    def close(self) -> None:
        self._socket.close()

    async def _patch(self, event: dict[str, Any]) -> None:
        await self._send("PATCH-DOC", {"events": [event]})

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(perf_counter()), "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))


def _models(tree: Any) -> list[dict[str, Any]]:
    children = tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ()
    own = [tree] if isinstance(tree, dict) and {"id", "attributes"} <= tree.keys() else []
    return own + [model for child in children for model in _models(child)]


async def _delays(page: Page, example: str, rng: random.Random) -> list[float]:
    """Each visitor waits for the abscissa of its own example and rate."""
    stops, delays = EXAMPLES[example].knob("rate").stops, []
    for stop in rng.sample(range(21, 30), MOVES):
        await asyncio.sleep(rng.uniform(*_THINKING))
        report = core.stability(getattr(core.examples, example)(stops[stop]))
        value = 0.0 if report.verdict == "marginal" else report.abscissa
        start = perf_counter()
        await page.move("switching rate", stop)
        await page.until(json.dumps(f"is {figure(value)}.")[1:-1])
        delays.append(perf_counter() - start)
    await page.move("switching rate", 0)
    return delays


async def _lesson(pages: list[Page], seed: int) -> str:
    moves = [_delays(page, _SMALL[k % 4], random.Random(seed + k)) for k, page in enumerate(pages)]
    delays = np.concatenate(await asyncio.gather(*moves)).tolist()
    return f"median {median(delays):.2f} s, 95th percentile {quantiles(delays, n=20)[-1]:.2f} s"


async def _come_and_go(url: str, count: int) -> None:
    for k in range(count):
        (await Page().open(url, f"example={[*_SMALL, 'networked_carts'][k % 5]}")).close()
    await asyncio.sleep(_CLEARED)


async def _measure(url: str, server: psutil.Process) -> None:
    def megabytes() -> str:
        return f"{server.memory_info().rss / 2**20:.0f} MB"

    print_head(machine(), ["what", "measured"])
    announce("pages come and go")
    await _come_and_go(url, 10)
    print_row(["memory after 10 pages", megabytes()])
    await _come_and_go(url, PAGES)
    print_row([f"memory after {PAGES} more", megabytes()])

    announce(f"{VISITORS} visitors arrive")
    start = perf_counter()
    pages = [await Page().open(url, f"example={_SMALL[k % 4]}") for k in range(VISITORS)]
    print_row([f"opening {VISITORS} pages", f"{perf_counter() - start:.0f} s, {megabytes()}"])
    print_row(["slider to verdict, 1 visitor", await _lesson(pages[:1], 0)])
    print_row([f"{VISITORS} visitors", await _lesson(pages, 100)])
    largest = await Page().open(url, _LARGEST)
    print_row(["and the largest example", f"{await _lesson(pages, 200)}, {megabytes()}"])

    await asyncio.sleep(3)
    busy = server.cpu_percent(1)
    largest.close()
    await asyncio.sleep(2)
    print_row(
        ["processor use, then 2 s after it closes", f"{busy:.0f}%, {server.cpu_percent(1):.0f}%"]
    )
    for page in pages:
        page.close()
    await asyncio.sleep(_CLEARED)
    print_row(["memory when all have left", megabytes()])


def main() -> None:
    with panel_serve("dashboard/app.py") as server:
        asyncio.run(_measure(server.url, psutil.Process(server.pid)))


if __name__ == "__main__":
    main()
