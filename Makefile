# Needs Python 3.10 or later, make and a C compiler. Everything else goes into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

# What the cffi extensions are built from.
BUILD_INPUTS := pyproject.toml setup.py $(wildcard host/*.py firmware_sim/*.py) \
	$(shell find native boards host firmware_sim -name '*.[ch]')

WARNINGS := -std=c99 -O2 -Wall -Wextra -Wconversion -Wshadow -pedantic -Werror
PORTABLE_C := $(wildcard native/src/*.c native/src/*/*.c boards/app/*.c)

# In a folder of their own: in site-packages they would shadow CPython's types.
MICROPYTHON_STUBS := $(VENV)/micropython-stubs

.PHONY: demo test lint install clean
.NOTPARALLEL:

demo: $(VENV)/has-oido
	$(BIN)/oido demo

test: $(VENV)/has-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/has-lint $(MICROPYTHON_STUBS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	MYPYPATH=$(MICROPYTHON_STUBS) $(BIN)/mypy --config-file boards/micropython/mypy.ini \
		--custom-typeshed-dir $(MICROPYTHON_STUBS)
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

$(MICROPYTHON_STUBS): | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --target $@ \
		'micropython-rp2-stubs==1.29.*'

$(VENV)/has-oido: $(BUILD_INPUTS) | $(BIN)/pip
	$(INSTALL) .
	@touch $@

$(VENV)/has-test $(VENV)/has-lint: $(VENV)/has-%: $(BUILD_INPUTS) | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $(VENV)/has-oido $@
