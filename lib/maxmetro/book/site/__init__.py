"""The book as a site. `pages.py` lays out its sources and runs Sphinx, as `conf.py` says."""
