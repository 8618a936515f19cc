PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint docs bench

demo: $(VENV)/plot.done
	$(BIN)/python examples/demo.py

test: $(VENV)/dev.done
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadgroup

lint: $(VENV)/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/docs.done
	$(BIN)/sphinx-build -q -W --keep-going -c docs -d build/doctrees . build/site

bench: $(VENV)/bench.done
	$(BIN)/python -m benchmarks $(ARGS)

# The package with one extra, in a local environment.
$(VENV)/%.done: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
