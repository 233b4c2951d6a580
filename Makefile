PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL ?= $(BIN)/python -m pip install
IMAGE_BUILD ?= docker build

# Three workers keep two cores busy. tests/conftest.py sets their groups and the order.
PARALLEL = -n 3 --dist loadgroup --no-loadscope-reorder

.PHONY: run test test-slow test-services test-pelicun image lint docs bench

run: $(VENV)/.installed
	$(BIN)/sidesway run rc4 --samples 16

test: $(VENV)/.installed-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest $(PARALLEL)

# Statistical coverage, and larger repeats of cases that `make test` has.
test-slow: $(VENV)/.installed-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest $(PARALLEL) -m slow

# A real SLURM and a real S3 server, on loopback. It needs root on Debian or Ubuntu.
test-services: $(VENV)/.installed-test
	tests/services/install
	PATH="$$PATH:$(abspath build/services/bin)" $(BIN)/pytest tests/services

# A FEMA P-58 assessment on exported demands, by pelicun in an environment of its own.
test-pelicun: $(VENV)/.installed $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/pelicun
	$(BIN)/uv pip install --quiet --python build/pelicun 'pelicun==3.10.*'
	$(BIN)/sidesway run rc4 --samples 8 --store build/pelicun/rc4.zarr
	$(BIN)/sidesway export build/pelicun/rc4.zarr --to pelicun-demands --sa 1.2 \
		--out build/pelicun/demands.csv
	build/pelicun/bin/python benchmarks/pelicun_assessment.py build/pelicun/demands.csv

# The manual as a site, in build/site. Any warning fails it. ruff, on the path, wraps its signatures.
docs: $(VENV)/.installed-test
	PATH="$(abspath $(BIN)):$$PATH" NO_MKDOCS_2_WARNING=1 mkdocs build --strict

image:
	$(IMAGE_BUILD) --tag sidesway .

# mypy and import-linter do not follow the editable install's mapping, so they read a tree of links.
lint: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed/sidesway
	ln -s $(abspath $(wildcard api/*.py) cli reports workflows cluster storage tasks) build/typed/sidesway
	PYTHONPATH=build/typed $(BIN)/lint-imports --no-cache
	MYPYPATH=build/typed $(BIN)/mypy -p sidesway

# The tests again, with each dependency at its lower bound, and on the newest Python they allow.
NEWEST ?= python3.14
TESTS ?= $(PARALLEL)
.PHONY: test-lowest test-newest

test-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip compile --quiet --python build/lowest --resolution lowest-direct \
		--extra s3 --extra jobqueue pyproject.toml > build/lowest.txt
	$(BIN)/uv pip install --quiet --python build/lowest -c build/lowest.txt -e '.[test]'
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 build/lowest/bin/pytest $(TESTS)

test-newest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(NEWEST) build/newest
	$(BIN)/uv pip install --quiet --python build/newest -e '.[test]'
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 build/newest/bin/pytest $(TESTS)

$(BIN)/uv: | $(BIN)/python
	$(INSTALL) --quiet -c constraints.txt uv

bench: $(VENV)/.installed
	$(BIN)/python benchmarks/engines.py
	$(BIN)/python benchmarks/kernels.py
	for part in speed height study; do $(BIN)/python benchmarks/scripts.py $$part || exit; done
	for part in speed study; do $(BIN)/python benchmarks/fibers.py $$part || exit; done
	$(BIN)/python benchmarks/demands.py cost
	$(BIN)/python benchmarks/study.py
	$(BIN)/python benchmarks/coordinator.py
	$(BIN)/python benchmarks/downstream.py
	$(BIN)/python benchmarks/limits.py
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
