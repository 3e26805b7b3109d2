# This workflow has not run yet: the project has been tested on Debian only, by .ci/run.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  # Tests that need a corpus or a cross-compiler skip here. Under CI=true a skip would fail.
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.10", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install --editable ".[test]"
      - run: oido demo
      - if: runner.os == 'Linux'
        run: CI= python -m pytest --numprocesses auto --dist loadfile
      # The other tests use ptys, /proc or GNU tools.
      - if: runner.os != 'Linux'
        run: >
          CI= python -m pytest --numprocesses auto --dist loadfile
          tests/model tests/grammar tests/text tests/evaluation
          tests/native/test_front.py tests/native/test_search.py tests/native/test_net.py
          tests/native/test_beam.py tests/native/test_listening.py

  # Wheels, so that users need no compiler. pyproject.toml says which, and how each is tried.
  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install cibuildwheel
      - run: python -m cibuildwheel --output-dir wheelhouse
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.os }}
          path: wheelhouse/*.whl
