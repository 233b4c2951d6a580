PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL ?= $(BIN)/python -m pip install

.PHONY: run test lint bench

run: $(VENV)/.installed
	$(BIN)/sidesway run rc4 --samples 16

test: $(VENV)/.installed-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder

# mypy does not follow the editable install's folder mapping, so it reads a tree of links.
lint: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed/sidesway
	ln -s $(abspath $(wildcard api/*.py) cli reports workflows cluster storage tasks) build/typed/sidesway
	MYPYPATH=build/typed $(BIN)/mypy -p sidesway

bench: $(VENV)/.installed
	$(BIN)/python benchmarks/engines.py
	$(BIN)/python benchmarks/study.py
	$(BIN)/python benchmarks/coordinator.py
	$(BIN)/python benchmarks/downstream.py
	$(INSTALL) --quiet -c constraints.txt -e '.[bench]'
	$(BIN)/python benchmarks/reliability.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --quiet -c constraints.txt -e .
	touch $@

$(VENV)/.installed-test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --quiet -c constraints.txt -e '.[test]'
	touch $@ $(VENV)/.installed
