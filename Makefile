PYTHON ?= python3
UV := .tools/bin/uv

.PHONY: setup demo serve test lint bench

setup: .venv/.ready

# uv installs the locked versions. It lives in a folder of its own, so that nothing else is needed.
$(UV):
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet --disable-pip-version-check uv

.venv/.installed: pyproject.toml uv.lock | $(UV)
	$(UV) sync --quiet --locked --inexact --extra gis --compile-bytecode --python "$$($(PYTHON) -c 'import sys; print(sys.executable)')"
	@touch $@

.venv/.ready: .venv/.installed
	@echo "Compiling the solver. This happens once and takes under a minute."
	.venv/bin/python -m compileall -q common api worker cli
	.venv/bin/python -m evenreach_worker.precompile
	@touch $@

demo: setup
	.venv/bin/python -m evenreach_cli.demo

serve: setup
	.venv/bin/evenreach serve

# Many tests wait on other processes, and idle BLAS threads would spin on their cores.
test: setup
	OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -n 3 --dist loadfile

lint: .venv/.installed
	.venv/bin/ruff check
	.venv/bin/ruff format --check
	.venv/bin/mypy
	.venv/bin/lint-imports

# DATA names the folder of public instances; without it, a short run on generated ones.
bench: setup
	$(UV) sync --quiet --locked --inexact --extra gis --group bench
	.venv/bin/python -m benchmarks.engine $(DATA)
