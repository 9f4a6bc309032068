# Every target sets up .venv by itself. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.txt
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
	$(BIN)/pytest --nbval --nbval-current-env -m "not installs" index.ipynb chapters tests $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

test-install: .venv/.dev  ## install from a wheel and from git, and build books there
	$(BIN)/pytest -m installs tests/test_project.py $(ARGS)

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

refresh: .venv/.book  ## renew the outputs stored in the notebooks; needs the sample
	$(BIN)/python -m tickreturns.publishing.refresh

calibration: .venv/.book  ## measure the scorecard on the control markets again
	$(BIN)/python -m benchmarks.calibration

pins:  ## bring requirements.txt in line with pyproject.toml, keeping the versions that it has
	$(PYTHON) -m venv --clear _build/pins
	_build/pins/bin/python -m pip install --quiet --constraint requirements.txt --editable ".[dev]"
	echo "# Tested on Linux with Python 3.11, and written by 'make pins'." > _build/pins/requirements.txt
	_build/pins/bin/python -m pip freeze --exclude-editable >> _build/pins/requirements.txt
	mv _build/pins/requirements.txt requirements.txt
	rm -r _build/pins

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.book: pyproject.toml requirements.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/.dev: .venv/.book
	$(INSTALL) --editable ".[dev]"
	touch $@
