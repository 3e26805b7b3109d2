# Needs Python 3.10 or later, make and a C compiler. Everything else goes into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

# What the cffi extensions are built from.
BUILD_INPUTS := pyproject.toml setup.py $(wildcard host/*.py firmware_sim/*.py) \
	$(shell find native boards host firmware_sim -name '*.[ch]')

WARNINGS := -std=c99 -O2 -Wall -Wextra -Wconversion -Wshadow -pedantic -Werror
PORTABLE_C := $(wildcard native/src/*.c boards/app/*.c)

.PHONY: demo test lint install clean
.NOTPARALLEL:

demo: $(VENV)/has-oido
	$(BIN)/oido demo

test: $(VENV)/has-test
	$(BIN)/python -m pytest

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	for source in $(PORTABLE_C); do \
		$(CC) $(WARNINGS) -Inative/include -Iboards/app -c $$source -o /dev/null || exit 1; \
	done

install: $(VENV)/has-oido

clean:
	rm -rf $(VENV) build dist *.egg-info
	find host firmware_sim -name '*.so' -delete

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10))' || \
		{ echo "Oido needs Python 3.10 or later. Run: make PYTHON=/path/to/python" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-oido: $(BUILD_INPUTS) | $(BIN)/pip
	$(INSTALL) .
	@touch $@

$(VENV)/has-test $(VENV)/has-lint: $(VENV)/has-%: $(BUILD_INPUTS) | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $(VENV)/has-oido $@
