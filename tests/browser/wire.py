"""Bokeh's protocol, spoken to our own server without a browser."""

import asyncio
import re
from concurrent.futures import ThreadPoolExecutor

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


def request(url, host):
    """To our own server, whatever name it gives."""
    headers = {"Host": host, "Origin": f"http://{host}"}
    return HTTPRequest(url.replace("localhost", "127.0.0.1"), headers=headers, request_timeout=60)


async def page_of(url, host):
    """The token of a new page, and the ids of its roots."""
    html = (await AsyncHTTPClient().fetch(request(url, host))).body.decode()
    roots = re.search(r'"root_ids":\s*\[(.*?)\]', html)[1]
    return re.search(r'"token":\s*"([^"]+)"', html)[1], re.findall(r'"(.*?)"', roots)


async def document_of(url, host, token):
    address = f"ws{url[4:].rstrip('/')}/ws"
    channel = await websocket_connect(request(address, host), subprotocols=["bokeh", token])
    for _ in range(3):  # the parts of the greeting
        await channel.read_message()
    for part in ('{"msgid": "1", "msgtype": "PULL-DOC-REQ"}', "{}", "{}"):
        await channel.write_message(part)
    parts = [await channel.read_message() for _ in range(3)]
    channel.close()
    assert "PULL-DOC-REPLY" in parts[0]  # and no change to a document that we do not have yet
    return parts[-1]


async def opened(url, host):
    """The document of a new page, asked for as soon as its HTML has come."""
    token, _ = await page_of(url, host)
    return await document_of(url, host, token)


def run(coroutine):
    """On a thread, since Playwright's event loop may be running on this one."""
    with ThreadPoolExecutor() as pool:
        return pool.submit(asyncio.run, coroutine).result()
