PYTHON ?= python3
BIN := .venv/bin
INSTALL := sh scripts/install.sh
# The share of DBpedia's size that `make bench` generates.
SCALE ?= 0.1
# How many tests run side by side.
JOBS ?= 2
# Which tests `make test` runs, by their markers.
MARKED ?= not (install or slow or hosts)
PYTEST := $(BIN)/pytest --numprocesses=$(JOBS) --dist=loadgroup --no-loadscope-reorder
# Installing leaves Python to compile just the modules that are used, so it must be allowed to keep them.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo kernels test test-slow test-hosts test-bounds test-install test-image lint bench protos surface pins

demo: .venv/.runtime
	@$(BIN)/placegraph demo

kernels: .venv/.dev
	$(BIN)/placegraph compile

test: kernels
	$(PYTEST) -m '$(MARKED)' $(TESTS)

test-slow: kernels
	$(PYTEST) -m slow $(TESTS)

test-hosts: kernels
	$(BIN)/pytest -m hosts tests/service/test_hosts.py

# A read outside an array fails here, where it could otherwise pass unseen.
test-bounds:
	NUMBA_BOUNDSCHECK=1 $(MAKE) test

test-install: .venv/.dev
	$(BIN)/pytest -m install tests/project

# BASE names a local image to build on, in place of Python's.
test-image: .venv/.dev
	IMAGE_BASE=$(BASE) $(BIN)/pytest tests/image/building.py

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python scripts/protos.py --check

bench: .venv/.bench
	$(BIN)/python -m benchmarks --scale $(SCALE) $(if $(AGAINST),--against $(AGAINST)) $(if $(WRITE),--write) $(SUITES)

protos: .venv/.dev
	$(BIN)/python scripts/protos.py

surface: .venv/.dev
	$(BIN)/python scripts/surface.py

pins: .venv/.bench
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "placegraph needs Python 3.11 or newer; name one with PYTHON=")'
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing placegraph and its dependencies into .venv."
	@$(INSTALL) --editable .
	@touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	@touch $@ .venv/.runtime
