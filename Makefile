PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book test browser bench lab refresh lint

book: $(READY)  ## run every chapter into build/
	$(BIN)/maxmetro build

test: $(READY)  ## unit and property tests, and every notebook against its stored outputs
	$(BIN)/python -m pytest -n 2 --dist loadscope

browser: $(READY)  ## every chapter in JupyterLab; needs Chromium
	$(BIN)/python -m pytest tests/browser -o addopts=--import-mode=importlib -ra -n 2

bench: $(READY)  ## speed and memory, as ratios within one run; GRAPHS=folder adds large graphs
	$(BIN)/python benchmarks/run.py $(GRAPHS)

lab: $(READY)  ## open the notebooks in JupyterLab
	$(BIN)/maxmetro lab

refresh: $(READY)  ## rewrite the stored outputs and figures/; CHAPTERS="04 B" limits it
	$(BIN)/python -m maxmetro.book.refresh $(CHAPTERS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("maxmetro needs Python 3.11 or later." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev,browser,dask,bench]'
	touch $@
