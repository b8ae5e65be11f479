"""Sphinx builds the site from the root of the repository: the README, the pages here, and the notebooks."""

import inspect
import re
from pathlib import Path

from docutils.nodes import literal_block
from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.token import Generic
from sphinx.addnodes import pending_xref

import sage_telescope
from sage_telescope._bootstrap import SageObject

ROOT = Path(__file__).parent.parent

project = "sage_telescope"
release = sage_telescope.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst", "notebooks/*.ipynb"]
exclude_patterns = [".*", "build"]

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_copy_source = False
html_css_files = ["site.css"]
html_static_path = ["site.css"]

default_role = "math"  # as in Sage's docstrings
highlight_language = "text"
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
nb_execution_mode = "off"  # the tests run the notebooks
nb_mime_priority_overrides = [("html", "text/latex", 15)]  # before Sage's HTML, which MathJax is told to skip
autodoc_member_order = "bysource"
autodoc_typehints = "none"
add_module_names = False


def front_page(source):
    """Append the sidebar: the pages in the order of the README's table, then any others."""
    pages = [*re.findall(r"^\| \[.*?\]\((docs/[\w-]+)\.md\)", source, re.M), "docs/api"]
    pages += sorted(f"docs/{path.stem}" for path in ROOT.glob("docs/*.md"))
    notebooks = sorted(f"notebooks/{path.stem}" for path in ROOT.glob("notebooks/*.ipynb"))
    for caption, names in ("Manual", dict.fromkeys(pages)), ("Notebooks", notebooks):
        source += "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *names, "```", ""])
    return source


def subclasses(cls):
    return {cls}.union(*map(subclasses, cls.__subclasses__()))


def api_page(source):
    """Append the exported names, and the classes of results: the package's Sage objects that have examples."""
    exported = {name: getattr(sage_telescope, name) for name in sage_telescope.__all__}
    results = [
        cls
        for cls in subclasses(SageObject)
        if cls.__module__.startswith(f"{project}.")
        and re.fullmatch("[A-Za-z]+", cls.__name__)
        and "sage: " in (cls.__doc__ or "")
        and not any(x is cls or type(x) is cls for x in exported.values())
    ]
    sections = {"Functions": [], "Classes": [], "Results": [], "Exceptions and warnings": []}
    for name, value in exported.items():
        if inspect.isfunction(value):
            sections["Functions"].append(f".. autofunction:: {name}")
        elif not inspect.isclass(value):
            sections["Functions" if callable(value) else "Classes"].append(instance_entry(name, value))
        elif issubclass(value, Exception):
            sections["Exceptions and warnings"].append(f".. autoexception:: {name}\n   :show-inheritance:")
        else:
            sections["Classes"].append(class_entry(name, value))
    for cls in sorted(results, key=lambda cls: cls.__name__):
        sections["Results"].append(class_entry(f"{cls.__module__}.{cls.__name__}()", cls))
    for title, entries in sections.items():
        source += "\n\n".join(["", f"{title}\n{'-' * len(title)}", *entries])
    return source


def class_entry(name, cls):
    """List the members that the package defines, also in mixins, and none of Sage's."""
    owners = [owner for owner in cls.__mro__ if owner.__module__.startswith(f"{project}.")]
    members = {m for owner in owners for m, x in vars(owner).items() if m[0] != "_" or m == "__call__"}
    members = sorted(m for m in members if "sage: " in (getattr(cls, m).__doc__ or ""))
    return f".. autoclass:: {name}" + (f"\n   :members: {', '.join(members)}" if members else "")


def instance_entry(name, value):
    """An object such as ``pochhammer`` is described by the docstring of its class."""
    lines = inspect.getdoc(type(value)).splitlines()
    return "\n   ".join([f".. py:data:: {name}", "", *lines])


def read_page(app, name, source):
    if name == root_doc:
        source[0] = front_page(source[0])
    elif name == "docs/api":
        source[0] = api_page(source[0])


def write_index(app, error):
    if error is None:
        (Path(app.outdir) / "index.html").write_text(f'<meta http-equiv="refresh" content="0; url={root_doc}.html">\n')


def adapt_page(app, document):
    for reference in document.findall(pending_xref):
        reference["refspecific"] = True  # a bare name is looked for in all modules
    for block in document.findall(literal_block):
        if block.astext().startswith("sage: "):
            block["language"] = "sage-session"


class SageSession(RegexLexer):
    tokens = {
        "root": [
            (r"^(sage: |\.\.\.\.: )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Generic.Output),
        ]
    }


def setup(app):
    app.add_lexer("sage-session", SageSession)
    app.connect("doctree-read", adapt_page)
    app.connect("source-read", read_page)
    app.connect("build-finished", write_index)
