name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test-and-build:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Run every check
        if: runner.os == 'Linux'
        run: .ci/run
      - name: Run the tests
        if: runner.os != 'Linux'
        run: |
          python -m venv .venv
          tools=.venv/$([ "$RUNNER_OS" = Windows ] && echo Scripts || echo bin)
          "$tools/python" -m pip install -e ".[test]"
          "$tools/python" -m pytest
      - name: Build the application, and solve a sample with it
        run: |
          python -m pip install . pyinstaller
          pyinstaller resources/hedgeplan.spec
          dist/Hedgeplan/hedgeplan-cli compare samples/road-salt.xlsx --report brief.pdf
          tar -czf "Hedgeplan-$RUNNER_OS.tar.gz" -C dist .
      - uses: actions/upload-artifact@v4
        with:
          name: Hedgeplan-${{ runner.os }}
          path: Hedgeplan-*.tar.gz
