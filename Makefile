# Short names for the tasks of run.py, which sets up .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
TASKS := site test test-install bench calibration

.PHONY: book fetch lint refresh pins $(TASKS) .venv/.book .venv/.dev

book:
	$(PYTHON) run.py build

fetch:
	$(PYTHON) run.py fetch $(if $(FROM),--from "$(FROM)")

$(TASKS):
	$(PYTHON) run.py $@ $(ARGS)

lint refresh pins:
	$(PYTHON) run.py $@

.venv/.book .venv/.dev:
	$(PYTHON) run.py setup $(@:.venv/.%=%)
