"""Sphinx's settings. ``build.py`` gathers the pages that they apply to."""

import asymdist

project, release = "asymdist", asymdist.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "mathml", "python_pages"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the notebooks
nb_output_stderr = "remove"

add_module_names = False
autodoc_typehints = "none"  # most arguments take numbers, sequences and text alike
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_param = False  # so that several arguments can share a description
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_title = f"asymdist {release}"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = html_show_copyright = False
