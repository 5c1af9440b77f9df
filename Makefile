PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed
NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))

.PHONY: book test slow-test browser-test lab lowest overheads lock venv

book: $(READY)
	$(BIN)/gapso book

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

slow-test: $(READY)
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m slow

browser-test: $(READY)
	$(BIN)/pytest -q -m browser tests/book

# The notebooks, small, on the oldest libraries that we declare, in a copy of the study.
lowest: $(READY)
	PYTHON=$(BIN)/python bash .ci/lowest

lab: $(READY)
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks

overheads: $(READY)
	$(BIN)/python -m benchmarks.overheads

lock:
	uv pip compile -q --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		--only-binary :all: pyproject.toml -o requirements.lock

venv:
	@$(PYTHON) -c '$(NEW_ENOUGH)' || { \
		echo "gapso needs Python 3.11 or later; name one, as in: make PYTHON=python3.11" >&2; exit 1; }
	$(PYTHON) -m venv --clear .venv || { rm -rf .venv; exit 1; }

$(READY): requirements.lock pyproject.toml
	@$(BIN)/python -c 'import pip; $(NEW_ENOUGH)' 2>/dev/null || $(MAKE) -s venv
	$(BIN)/python -m pip install -q -r requirements.lock
	$(BIN)/python -m pip install -q --no-deps -e .
	touch $@
