"""Files from the browser, and files to it."""

from base64 import b64encode
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.custom import JSComponent

from core import InputError
from dashboard._compat.upload_room import MB, Claim

MAX_BYTES, MAX_FILES = 256 * MB, 2000  # as many as `core` reads
_TOO_LARGE = f"An upload may have at most {MAX_FILES} files and {MAX_BYTES // MB} MB in all."


class FileInput(pmui.FileInput):
    """Material's file input, with the size limits enforced on the server as the chunks arrive.

    The bundled JavaScript is found by the class's name, which must therefore stay.
    """

    def __init__(
        self,
        on_files: Callable[[dict[str, bytes]], None],
        on_refusal: Callable[[str], None],
        **look: Any,
    ) -> None:
        super().__init__(multiple=True, chunk_size=4 * MB, max_total_file_size=MAX_BYTES, **look)
        self._on_files, self._on_refusal = on_files, on_refusal
        # A file's name → the index of a chunk → its bytes.
        self._chunks: dict[str, dict[int, bytes]] = {}
        self._claim, self._refusal = Claim(), ""
        if (document := pn.state.curdoc) and document.session_context:
            pn.state.on_session_destroyed(lambda _: self._forget())

    def _handle_msg(self, msg: dict[str, Any]) -> None:
        if msg["status"] in ("initializing", "error"):  # an upload may have broken off
            self._forget()
        else:
            super()._handle_msg(msg)

    def _process_chunk(self, msg: dict[str, Any]) -> None:
        if self._refusal:
            return
        # Each chunk is charged 1000 bytes extra, so that empty chunks count towards the limit too.
        received = self._claim.size + len(msg["data"]) + 1000
        if received > MAX_BYTES + 1000 * (MAX_FILES + 100):
            self._forget(_TOO_LARGE)
            return
        try:
            self._claim.resize(received)
        except InputError as no_room:
            self._forget(str(no_room))
        else:
            self._chunks.setdefault(str(msg["name"])[:255], {})[msg["chunk"]] = bytes(msg["data"])

    def _flush_buffer(self) -> None:
        chunks, refusal = self._chunks, self._refusal
        self._forget()
        if chunks:
            self._on_files(
                {name: b"".join(parts[k] for k in sorted(parts)) for name, parts in chunks.items()}
            )
        else:
            self._on_refusal(refusal or "The file is empty.")

    def _forget(self, refusal: str = "") -> None:
        self._chunks, self._refusal = {}, refusal
        self._claim.resize(0)


class Saver(JSComponent):
    """Hands a finished file to the browser. Panel's button would compute it on the event loop."""

    _esm = """
    export function render({model}) {
      model.on("msg:custom", ({name, data}) => {
        const text = atob(data), bytes = new Uint8Array(text.length)
        for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at)
        const href = URL.createObjectURL(new Blob([bytes]))
        Object.assign(document.createElement("a"), {href, download: name}).click()
        setTimeout(() => URL.revokeObjectURL(href), 60000)
      })
    }
    """

    def save_as(self, name: str, data: bytes) -> None:
        self._send_msg({"name": name, "data": b64encode(data).decode()})
