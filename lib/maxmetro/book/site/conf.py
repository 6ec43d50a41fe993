"""Sphinx's settings. Every page must work from a file, with no network."""

project = html_title = "maxmetro"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx_copybutton",
    "maxmetro.book.site.links",
    "maxmetro.book.site.numbered",
    "maxmetro.book.site.punctuation",
]
smartquotes = False  # headings keep the letters that their anchors are made of

nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # for formulas and figures in outputs
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_dmath_allow_labels = False
myst_all_links_external = True  # links.py resolves them
suppress_warnings = ["myst.header", "misc.highlighting_failure"]  # Pygments has no CSV

mathjax_path = "mathjax/tex-chtml-full.js"
mathjax3_config = {
    "options": {"enableMenu": False},  # its entries load scripts that the site leaves out
    "tex": {"packages": {"[-]": ["noerrors", "noundefined"]}},  # so that a mistake shows as one
}

default_role = "literal"
add_module_names = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {
    "members": True,
    "undoc-members": True,
    "no-value": True,
    "exclude-members": "default_assumptions",  # sympy adds it to each of its subclasses
}
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # or a second header takes the phone menu's button
    "max_navbar_depth": 1,
    "use_fullscreen_button": False,
    "footer_content_items": [],
}
html_context = {"default_mode": "auto"}
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["controls.js", "download.js"]
html_show_search_summary = False  # it fetches each page, which a file may not do
html_domain_indices = html_use_index = False
copybutton_selector = "div:not(.output) > div.highlight > pre"
