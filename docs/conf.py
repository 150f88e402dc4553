"""The site: `sphinx-build --fail-on-warning docs build/site`.

The pages are plain Markdown, and read well as files. What only the site needs is added here.
"""

import re
from functools import reduce
from typing import Any

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx import addnodes

import core
import dashboard

project, release = "mjls-lab", core.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title = "furo", "mjls-lab"
html_show_copyright = html_show_sourcelink = html_copy_source = False
html_math_renderer = "mathml"  # which browsers typeset themselves, with no script and no network
myst_enable_extensions, myst_heading_anchors = ["dollarmath", "html_image"], 3
autodoc_typehints, autodoc_member_order = "none", "bysource"  # the docstrings give the shapes
napoleon_use_ivar, napoleon_use_rtype, napoleon_use_param = True, False, False
default_role = "literal"
toc_object_entries_show_parents = "hide"

_LIST_OF_NAMES = re.compile(r"^- (`(?:core|dashboard)\.[\w.]+`[,\s]*)+$", re.MULTILINE)


def _complete(_: Any, page: str, source: list[str]) -> None:
    """The index gets its tree of pages, and each name in the reference its docstring."""
    if page == "index":
        pages = dict.fromkeys(re.findall(r"^\| \[.*?\]\((\w+)\.md\)", source[0], re.MULTILINE))
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", *pages, "```"])
    if page == "reference":
        source[0] = _LIST_OF_NAMES.sub(lambda names: _documented(names[0]), source[0])


def _documented(names: str) -> str:
    lines = ["```{eval-rst}"]
    for name in re.findall(r"`(.*?)`", names):
        package, *path = name.split(".")
        found = reduce(getattr, path, core if package == "core" else dashboard)
        if not isinstance(found, type):
            lines += [f".. autofunction:: {name}", ""]
            continue
        members = [
            member
            for owner in found.__mro__
            if owner.__module__.startswith("core.")
            for member, value in vars(owner).items()
            if member[0] != "_"
            and hasattr(value, "__get__")
            and "Alias" not in (value.__doc__ or "Alias")
        ]
        listed = [f"   :members: {', '.join(dict.fromkeys(members))}"] * bool(members)
        lines += [f".. autoclass:: {name}", *listed, ""]
    return "\n".join([*lines, "```", ""])


def _unlink_sizes(_: Any, tree: Any) -> None:
    """The N and n in a shape are sizes, which Sphinx takes for the attributes of those names."""
    for link in list(tree.findall(addnodes.pending_xref)):
        if len(link["reftarget"]) == 1:
            link.replace_self(link.children)


def _as_mathml(writer: Any, node: Any) -> None:
    writer.body.append(tex2mathml(node.astext(), as_block=isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def setup(app: Any) -> None:
    app.connect("source-read", _complete)
    app.connect("doctree-read", _unlink_sizes)
    app.add_html_math_renderer("mathml", (_as_mathml, None), (_as_mathml, None))
