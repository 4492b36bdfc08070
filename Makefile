# Every target sets up what it needs. PYTHON must be 3.11 or later.
PYTHON ?= $(shell command -v python3.11 || echo python3)
BIN := .venv/bin

.PHONY: demo test test-ui test-cluster test-live lint install pins

demo: install
	$(BIN)/cdlda demo

test: install
	$(BIN)/pytest -n 2 --dist loadfile

# Needs chromium on PATH.
test-ui: install
	$(BIN)/pytest -m slow

# Needs Debian's redis-server and postgresql; the tests start and stop them on loopback.
test-cluster: install
	$(BIN)/pytest -m cluster

# Needs Debian's rsyslog, logrotate and prometheus-alertmanager; the test starts them on loopback.
test-live: install
	$(BIN)/pytest -m live

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[test,cluster]"
	$(BIN)/python -m compileall -q cdlda_pipeline assets  # as pip does for an install that is not editable
	touch $@

# Pin the newest versions that pyproject.toml allows. Needs uv.
pins:
	uv pip compile pyproject.toml --all-extras --upgrade --no-annotate --no-header --quiet \
		--python-version 3.11 --output-file constraints.txt
