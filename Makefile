PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: book test browser bench bench-sliders lab refresh lint

book: .venv/.installed  ## run every chapter into build/
	$(BIN)/maxmetro build

lab: .venv/.installed  ## open the notebooks in JupyterLab
	$(BIN)/maxmetro lab

test: .venv/.with-dev .venv/.with-dask  ## unit and property tests, and every notebook against its stored outputs
	$(BIN)/python -m pytest -n 2 --dist loadscope

browser: .venv/.with-dev .venv/.with-browser  ## the built site, and every chapter in JupyterLab; needs Chromium
	$(BIN)/python -m pytest tests/browser -o addopts=--import-mode=importlib -ra -n 2 --dist loadgroup

bench: .venv/.with-bench  ## speed and memory, as ratios within one run; GRAPHS=folder adds large graphs
	$(BIN)/python benchmarks/run.py $(GRAPHS)

bench-sliders: .venv/.with-dev .venv/.with-browser  ## how long each slider takes in JupyterLab; needs Chromium
	PYTHONPATH=tests $(BIN)/python benchmarks/sliders.py $(CHAPTERS)

refresh: .venv/.installed  ## rewrite the stored outputs and figures/; CHAPTERS="04 B" limits it
	$(BIN)/python -m maxmetro.book.refresh $(CHAPTERS)

lint: .venv/.with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("maxmetro needs Python 3.11 or later." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	@echo "Installing maxmetro and what it needs into .venv, which takes a few minutes."
	$(PIP) --editable .
	touch $@

# An extra of pyproject.toml is installed only for the targets that need it.
.venv/.with-%: .venv/.installed
	$(PIP) --editable '.[$*]'
	touch $@
