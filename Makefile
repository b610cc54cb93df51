PYTHON ?= python3
BIN := .venv/bin
PYTEST := pytest -n auto --dist worksteal
EVERYTHING := --quiet --editable ".[all,dev]" --editable examples/tsp

# Without bytecode, every command that a test starts would parse all of evoquay again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow test-install test-lowest test-python lint docs benchmarks

demo: .venv/.installed
	$(BIN)/evoquay run quickstart --output results/quickstart

test: .venv/.installed
	$(BIN)/$(PYTEST) -m "not slow and not install"

test-slow: .venv/.installed
	$(BIN)/$(PYTEST) -m slow

test-install: .venv/.installed
	$(BIN)/pytest -m install

# All the tests, on the lowest versions that pyproject.toml allows. pip cannot find those, and uv can.
test-lowest:
	$(PYTHON) -m venv --clear build/lowest
	build/lowest/bin/pip install --quiet uv
	build/lowest/bin/uv pip install --quiet --python build/lowest --resolution lowest-direct --editable ".[all,dev]"
	build/lowest/bin/pip install --quiet --no-deps --editable examples/tsp
	build/lowest/bin/$(PYTEST)

# All the tests on another Python, with the newest versions for it: make test-python PYTHON=python3.15
test-python:
	$(PYTHON) -m venv --clear build/python
	build/python/bin/pip install --no-compile $(EVERYTHING)
	build/python/bin/$(PYTEST)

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

# uv is five times as quick as pip, but does not read pip's configuration, which may name the only index in reach.
.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv && $(BIN)/uv pip install --python .venv --constraint constraints.txt $(EVERYTHING) \
		|| $(BIN)/pip install --no-compile --constraint constraints.txt $(EVERYTHING)
	touch $@
