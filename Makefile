PYTHON ?= python3
BIN := .venv/bin

.PHONY: app demo test test-slow test-page test-plain test-peers lint docs

# The page keeps its files in the folder `work`.
app: .venv/.installed-app
	mkdir -p work
	cd work && ../$(BIN)/corrofleet serve

demo: .venv/.installed
	$(BIN)/corrofleet run mixed-fleet --out results/demo --force

test: .venv/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 -m "not slow"

test-slow: .venv/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 -m "slow and not page"

# The page, in Chromium.
test-page: .venv/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -m page

# The rules as plain Python, where an index out of range raises and their branches can be counted.
test-plain: .venv/.installed-dev
	NUMBA_DISABLE_JIT=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --maxschedchunk 1 tests/plain tests/test_rules.py \
		--cov=sim/corrofleet/engine/rules --cov-branch --cov-report=term-missing --cov-fail-under=97

# lifelines holds pandas back, so it has an environment of its own. The table readers are tried there too.
test-peers: .venv-peers/.installed
	.venv-peers/bin/pytest -q tests/peers tests/test_fit_faults.py tests/test_record_faults.py

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

# Writes site/index.html, and fails on a broken link or anchor.
docs: .venv/.installed-dev
	$(BIN)/python -m mkdocs build --strict

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# An editable install leaves out the bytecode that pip otherwise writes.
.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	$(BIN)/python -m compileall -q sim
	touch $@

.venv/.installed-app: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e ".[app]"
	$(BIN)/python -m compileall -q sim
	touch $@ .venv/.installed

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e ".[dev]"
	$(BIN)/python -m compileall -q sim
	touch $@ .venv/.installed .venv/.installed-app

.venv-peers/.installed: pyproject.toml
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install -q -e ".[peers]"
	touch $@
