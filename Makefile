# Every target sets up .venv by itself. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip
PINNED := install --quiet --constraint requirements.txt
# The tests start many processes, and none should compile the library again or spin idle threads.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 \
	$(BIN)/pytest --numprocesses logical --maxprocesses 4
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book fetch site test lint test-install bench refresh calibration pins

book: .venv/.book  ## the IBM book; without the sample, its stored outputs and the SIM edition
	$(BIN)/tickreturns build

fetch: .venv/.book  ## download the public sample, or read it from FROM=DIR
	$(BIN)/tickreturns fetch $(if $(FROM),--from "$(FROM)")

site: .venv/.book  ## every edition of the sample, as it is published
	$(BIN)/tickreturns build --ticker IBM --edition AIG --edition BAC --edition AIG,BAC,IBM \
		--edition SIM --no-figure-csv --out _build/site

test: .venv/.dev  ## pytest, nbval on the chapters, papermill on SIM and the site in a browser
	$(PYTEST) --dist loadfile --no-loadscope-reorder --nbval --nbval-current-env \
		-m "not installs" tests index.ipynb chapters $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

test-install: .venv/.dev  ## build books from a wheel on the floors, and from git on the pins
	$(PYTEST) -m installs tests/test_project.py $(ARGS)

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

refresh: .venv/.book  ## renew the outputs stored in the notebooks; needs the sample
	$(BIN)/python -m tickreturns.publishing.refresh

calibration: .venv/.book  ## measure the scorecard on the control markets again
	$(BIN)/python -m benchmarks.calibration $(ARGS)

pins:  ## bring requirements.txt in line with pyproject.toml, keeping the versions that it has
	$(PYTHON) -m venv --clear _build/pins
	_build/pins/bin/python -m pip install --quiet --constraint requirements.txt --editable ".[dev]"
	echo "# Tested on Linux with Python 3.11, and written by 'make pins'." > _build/pins/requirements.txt
	_build/pins/bin/python -m pip freeze --exclude-editable >> _build/pins/requirements.txt
	mv _build/pins/requirements.txt requirements.txt
	rm -r _build/pins

can = $(shell $(PYTHON) -c '$(1)' 2>/dev/null && echo yes)
$(BIN)/pip:
	$(if $(call can,import sys; sys.exit(sys.hexversion < 0x030B0000)),,$(error tickreturns \
		needs Python 3.11 or later, which $(PYTHON) is not. Name one: make PYTHON=python3.11))
	$(if $(call can,import ensurepip),,$(error $(PYTHON) cannot make a virtual environment. \
		On Debian or Ubuntu: apt install python3-venv))
	$(PYTHON) -m venv .venv

# uv is several times as quick as pip, but does not read pip's choice of an index.
define install
	@echo "Installing $(1) into .venv"
	@rm -f .venv/.unpinned
	@{ ! $(PIP) config list | grep -Eq '\.(index-url|no-index)=' && $(PIP) $(PINNED) uv \
		&& $(BIN)/uv pip $(PINNED) --compile-bytecode --python $(BIN)/python --editable "$(1)" \
		|| $(PIP) $(PINNED) --editable "$(1)"; } > .venv/pins.log 2>&1 \
	|| { echo "The versions in requirements.txt could not be installed on $$($(BIN)/python -V)" \
		"(see .venv/pins.log), so make goes on without them." \
		&& $(PIP) install --quiet --editable "$(1)" && touch .venv/.unpinned; }
	@touch $@
endef

.venv/.book: pyproject.toml requirements.txt | $(BIN)/pip
	$(call install,.)

.venv/.dev: .venv/.book
	$(call install,.[dev])
