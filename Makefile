# The first Python that the prebuilt QuickFIX has a wheel for, unless you name one.
FITS := import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))
PYTHONS := python3 python3.14 python3.13 python3.12 python3.11
PYTHON ?= $(firstword $(foreach p,$(PYTHONS),$(shell $(p) -c '$(FITS)' 2>/dev/null && echo $(p))) python3)
# Without a wheel, pip would compile QuickFIX for many minutes, saying nothing.
WHEELS ?= --only-binary quickfix-tls
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench lock clean

run: $(VENV)/run.stamp
	@exec $(BIN)/atrex serve $(ARGS)

test: $(VENV)/dev.stamp
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m "not slow" $(ARGS)

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/run.stamp
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Atrex needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/run.stamp: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile $(WHEELS) --require-hashes -r requirements.txt || { \
	  echo "If pip found no quickfix-tls, there is no wheel of it for $$($(BIN)/python -V) here."; \
	  echo "Install Python 3.14 and run 'make clean run'; or compile it, with 'make run WHEELS='."; \
	  exit 1; } >&2
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	@# pip would compile on one core.
	@$(BIN)/python -m compileall -q -j0 $(VENV)/lib atrex engine gateway
	@touch $@

$(VENV)/dev.stamp: requirements-dev.txt $(VENV)/run.stamp
	$(BIN)/pip install --quiet --require-hashes -r requirements-dev.txt
	@touch $@

# Needs uv. The build backend is locked too, so that nothing is installed without a hash.
LOCK := uv pip compile --quiet --universal --generate-hashes --no-header --python-version 3.11
lock:
	printf 'hatchling\neditables\n' | $(LOCK) pyproject.toml - -o requirements.txt
	$(LOCK) pyproject.toml --extra dev --constraint requirements.txt -o requirements-dev.txt

clean:
	rm -rf $(VENV) dist
