PYTHON ?= python3
BIN := .venv/bin

# Without bytecode, every command that a test starts would parse all of evoquay again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs benchmarks

demo: .venv/.installed
	$(BIN)/evoquay run quickstart --output results/quickstart

test: .venv/.installed
	$(BIN)/pytest -n auto --dist worksteal

docs: .venv/.installed
	$(BIN)/python docs/generate.py
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir build/doctrees docs build/site
	@echo "Open build/site/index.html"

benchmarks: .venv/.installed
	$(BIN)/python -m benchmarks

# mypy and import-linter cannot follow the checkout's layout, so they read a built copy.
lint: .venv/.installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	rm -rf build/copy
	$(BIN)/pip install --quiet --no-deps --no-compile --target build/copy .
	cd build/copy && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p evoquay
	cd build/copy && ../../$(BIN)/lint-imports --config ../../pyproject.toml --no-cache

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable ".[all,dev]" --editable examples/tsp
	touch $@
