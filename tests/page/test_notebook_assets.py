from types import SimpleNamespace

import IPython

from dashboard._compat import notebook_assets


def test_the_scripts_go_to_each_new_tab_and_replace_themselves(monkeypatch):
    message, loads = {}, []
    shell = SimpleNamespace(kernel=SimpleNamespace(get_parent=lambda: message))
    monkeypatch.setattr(IPython, "get_ipython", lambda: shell)
    monkeypatch.setattr(notebook_assets, "_loaded_by", {})
    monkeypatch.setattr(notebook_assets, "_load", lambda: loads.append(message["header"]["msg_id"]))
    for tab, cell, request in [
        ("tab", "a", "first"),
        ("tab", "a", "first"),
        ("tab", "b", "another cell"),
        ("tab", "a", "again"),
        ("reloaded", "b", "after a reload"),
    ]:
        message.update(header={"session": tab, "msg_id": request}, metadata={"cellId": cell})
        notebook_assets.prepare_notebook()
    assert loads == ["first", "again", "after a reload"]
