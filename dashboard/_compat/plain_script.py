"""Panel 1.9 to 1.11 compile each component as TypeScript in the browser, unless it is a bundle."""

from hashlib import sha256
from typing import Any

from panel.custom import JSComponent


class PlainScript(JSComponent):
    """A component whose script runs as it stands."""

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        properties = super()._get_properties(doc)
        return properties | {"bundle": sha256(properties["esm"].encode()).hexdigest()}
