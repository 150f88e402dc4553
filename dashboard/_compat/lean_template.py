"""Material's HTML page, less what Panel 1.9 to 1.11 load for widgets that we do not use."""

import re
from importlib import import_module
from typing import Any

from jinja2 import Template

_UNUSED = re.compile(
    r'<(script|link) [^>]*"[^">]*(datatabulator|bokeh-gl|es-module-shims)[^>]*>(</script>)?'
)

# The shim reads each module through for import maps, which neither Material nor we need.
_BLOCKS = """
{% extends material %}
{% block css_resources %}{{ without_unused(bokeh_css) }}{% endblock %}
{% block js_resources %}
  <script>window.importShim = Object.assign((url) => import(url), {addImportMap() {}})</script>
  {{ without_unused(bokeh_js) }}
  {% if page_script() %}<script type="module" async src="{{ page_script() }}"></script>{% endif %}
{% endblock %}
"""

TEMPLATE = Template(_BLOCKS)
TEMPLATE.globals = dict(TEMPLATE.globals) | {
    "material": import_module("panel_material_ui.base").BASE_TEMPLATE,
    "without_unused": lambda tags: _UNUSED.sub("", tags or ""),
}


def load_material_early(document: Any) -> None:
    """Panel would ask for Material's script only once the whole document has come."""

    def page_script() -> str:
        page = document.roots[0]
        return page.esm if page.bundle == "url" else ""

    document.template_variables["page_script"] = page_script
