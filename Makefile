PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt
# Pip would compile on one core. Like pip, this passes over files that are not valid Python.
COMPILE := $(BIN)/python -W ignore -m compileall -qq -j 0 .venv/lib || true
# Two test workers share the cores, so each gets one thread. They compile only what they import,
# and their subprocesses share that bytecode.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n 2 --dist worksteal

.PHONY: demo test lint links validate bench docs figures

demo: .venv/.core
	$(BIN)/python examples/write_matrix.py build/demo.mtx
	cd build && ../$(BIN)/duhamel estimate demo.mtx

test: lint
	$(PYTEST)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/layout.py mypy

links: .venv/.core
	$(BIN)/python .ci/layout.py link

validate: .venv/.dev
	$(PYTEST) -m slow

bench: .venv/.dev
	$(COMPILE)
	PYTHONPATH=tests $(BIN)/python benchmarks/run.py

docs: .venv/.dev
	$(BIN)/python tests/manual.py

figures: .venv/.dev
	PYTHONPATH=tests $(BIN)/python benchmarks/figures.py
	$(BIN)/python docs/pictures/draw_bloqs.py
	$(BIN)/python docs/pictures/draw_solvers.py
	$(BIN)/python docs/pictures/draw_flow.py

.venv/.core: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) -e .
	$(COMPILE)
	$(BIN)/python .ci/layout.py link
	touch $@

.venv/.dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) -e '.[dev,qsim,google,matlab,excel]'
	$(BIN)/python .ci/layout.py link
	touch $@
