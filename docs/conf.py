"""The site. Its source is the whole checkout, so that links work there and here alike."""

import warnings
from typing import Any

import nx_tightcomm

project = "nx-tightcomm"
release = nx_tightcomm.__version__
root_doc = "docs/index"
include_patterns = ["README.md", "CONTRIBUTING.md", "benchmarks/README.md", "docs/**"]
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx_gallery.gen_gallery",
]

html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_theme_options = {  # only long pages list their sections: code needs the width
    "secondary_sidebar_items": {
        "**": [],
        "docs/reference": ["page-toc"],
        "benchmarks/README": ["page-toc"],
    }
}
html_show_copyright = False
html_show_sourcelink = False
myst_heading_anchors = 3
autodoc_typehints = "none"
numpydoc_show_class_members = False
sphinx_gallery_conf = {
    "examples_dirs": "examples/gallery",
    "gallery_dirs": "docs/gallery",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 3600,
}


def _backends_as_rubric(*arguments: Any) -> None:
    """numpydoc does not know this section of networkx's docstrings."""
    lines = arguments[-1]
    if "Backends" in lines:
        start = lines.index("Backends")
        lines[start : start + 2] = ["Notes", "-----", ".. rubric:: Backends", ""]


def setup(app: Any) -> None:
    """Run before numpydoc does."""
    warnings.filterwarnings("ignore", "Unknown section Backends")  # it reads signatures too
    app.connect("autodoc-process-docstring", _backends_as_rubric, priority=100)
