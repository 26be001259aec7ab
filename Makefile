PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# A file's tests stay in one process, since they share costly fixtures.
PYTEST := $(BIN)/pytest --numprocesses auto --dist loadfile

.PHONY: demo test quick lint bench schemas test-aarch64 test-system train-classifier train-segmenter

demo: $(READY)
	$(BIN)/pvscout demo --out demo-output

# The kernels come first, or each worker would compile them for itself.
test: $(READY)
	$(BIN)/python -c 'import vision; vision.warm_up()'
	$(PYTEST)

quick: $(READY)
	$(PYTEST) -m 'not slow'

test-aarch64: $(READY)
	tests/aarch64.sh

test-system: $(READY)
	$(BIN)/pytest --exitfirst --capture=no --verbose tests/system/check_*.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

schemas: $(READY)
	$(BIN)/python -m firmware.schemas docs/schemas

bench: $(READY)
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python -m tests.benchmarks $(ONLY)

train-classifier train-segmenter: train-%: $(READY)
	$(BIN)/pip install --quiet --editable '.[train]'
	$(BIN)/python -m tests.training.$*

$(READY): pyproject.toml systemd/versions.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pvscout needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint systemd/versions.txt --editable '.[dev]'
	touch $@
