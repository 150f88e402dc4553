"""The set-up files agree with one another, and the docs with the code."""

import doctest
import inspect
import re
import tomllib
from typing import Any

import pytest
import yaml

import core
import dashboard
from dashboard._shell.address import SETTINGS
from dashboard._shell.command import main
from tests.browser.harness import ROOT


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_conda_environment_matches_the_package():
    project = tomllib.loads(read("pyproject.toml"))["project"]
    wanted = [f"python{project['requires-python']}", *project["dependencies"]]
    wanted += [*project["optional-dependencies"]["jupyter"], "pip"]
    listed = yaml.safe_load(read("environment.yml"))["dependencies"]
    assert sorted(entry for entry in listed if isinstance(entry, str)) == sorted(wanted)


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md", "docs/large.md"])
def test_the_examples_in_the_docs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(read(name).replace("```", "\n"), {}, name, name, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert (failed, attempted > 0) == (0, True)


PUBLIC = {
    f"{module.__name__}.{name}": value
    for module in (core, core.examples, dashboard, dashboard.plots)
    for name in module.__all__
    if callable(value := getattr(module, name))
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_names_every_argument_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value, names = PUBLIC[name], {"core": core, "dashboard": dashboard}
    methods = [x for _, x in inspect.getmembers(value, inspect.isroutine)] * inspect.isclass(value)
    texts = [value.__doc__, *(x.__doc__ for x in methods if "core." in (x.__doc__ or ""))]
    test = doctest.DocTestParser().get_doctest("\n\n".join(texts), names, name, name, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert (failed, attempted > 0) == (0, True)
    if inspect.isfunction(value):
        for argument in inspect.signature(value).parameters.values():
            assert re.search(rf"^ *[\w*, ]*\b{argument.name}\b[\w, ]*( :|$)", value.__doc__, re.M)
            assert argument.annotation is not Any or argument.kind is argument.VAR_KEYWORD


def test_the_version_is_the_same_everywhere(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"mjls-lab {core.__version__}\n"
    assert yaml.safe_load(read("CITATION.cff"))["version"] == core.__version__


def test_every_public_name_is_documented():
    assert [name for name in PUBLIC if f"`{name}`" not in read("docs/reference.md")] == []
    assert [name for name in SETTINGS if f"`{name}`" not in read("docs/dashboard.md")] == []
