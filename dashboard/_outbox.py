"""Panel 1.9 can leave a page's last message unsent, and with it the result of a solve.

A message that is queued while an earlier one is being written stays in the queue until the next
change. Later releases drain the queue themselves, and are left alone.
"""

from functools import cache
from typing import Any

from panel.io import document as panel_io


@cache
def keep_outbox_drained() -> None:
    if not hasattr(panel_io, "_WRITE_MSGS"):
        return
    write_queued = panel_io._dispatch_msgs

    async def drain(document: Any) -> None:
        await write_queued(document)
        while document in panel_io._WRITE_MSGS and document not in panel_io._WRITE_BLOCK:
            panel_io._WRITE_BLOCK[document] = True
            await write_queued(document)

    panel_io._dispatch_msgs = drain
