"""The set-up files agree with one another, and the docs with the code."""

import doctest
import re
import tomllib

import pytest
import yaml

import core
import dashboard
from dashboard._shell.address import SETTINGS
from tests.browser.harness import ROOT


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_conda_environment_matches_the_package():
    project = tomllib.loads(read("pyproject.toml"))["project"]
    wanted = [f"python{project['requires-python']}", *project["dependencies"]]
    wanted += [*project["optional-dependencies"]["jupyter"], "pip"]
    listed = yaml.safe_load(read("environment.yml"))["dependencies"]
    assert sorted(entry for entry in listed if isinstance(entry, str)) == sorted(wanted)


@pytest.mark.parametrize("name", ["README.md", "docs/reference.md"])
def test_the_examples_in_the_docs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(read(name).replace("```", "\n"), {}, name, name, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert (failed, attempted > 0) == (0, True)


def test_every_public_name_is_documented():
    public = [*core.__all__, *core.examples.__all__, *dashboard.__all__, *dashboard.plots.__all__]
    assert [
        name for name in public if not re.search(rf"[`.]{name}\b", read("docs/reference.md"))
    ] == []
    assert [name for name in SETTINGS if f"`{name}`" not in read("docs/dashboard.md")] == []
