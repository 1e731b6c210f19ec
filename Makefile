PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt --editable
PACKAGES := analyses calendars cli compat config core drawing flows forecasting isolation pipeline registry report sources storage tasks
# mypy and import-linter find the namespace through a folder that holds a link to the root.
LINKED := .venv/src

.PHONY: demo test lint docs bench replicate

demo: .venv/installed
	$(BIN)/foreshock demo

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	mkdir -p $(LINKED) && ln -sfn ../.. $(LINKED)/foreshock
	cd $(LINKED) && PYTHONPATH=. ../bin/lint-imports foreshock/pyproject.toml --no-cache
	cd $(LINKED) && ../bin/mypy --config-file foreshock/pyproject.toml $(PACKAGES:%=-p foreshock.%)

docs: .venv/installed-dev
	$(BIN)/mkdocs build --quiet

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks

replicate: .venv/installed-dev
	$(BIN)/python -m benchmarks.replication

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Foreshock needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[test,lint]'
	touch $@ .venv/installed
