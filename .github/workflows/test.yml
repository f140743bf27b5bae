# Builds and tests on the real systems. This workflow has never been run.
# Tests that need the real photos skip here, as do those whose programs are missing.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, windows-2025, macos-15]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        id: python
        with:
          python-version: ${{ matrix.python }}
      # In each system's own shell, as the README has it.
      - run: ./run test -q
        env:
          PYTHON: ${{ steps.python.outputs.python-path }}

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux, system: ubuntu-24.04, flags: "" }
          - { name: macos, system: macos-15, flags: "" }
          - { name: windows, system: ubuntu-24.04, flags: --windows }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v2
        if: matrix.name == 'windows'
        with:
          init-shell: none
      - run: ./run installer ${{ matrix.flags }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: dist/
          if-no-files-found: error

  install-on-windows:
    needs: package
    runs-on: windows-2025
    timeout-minutes: 20
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: windows
      - name: Install, retouch in two workers, save back, revert and uninstall
        shell: pwsh
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          $app = "$env:LOCALAPPDATA\Programs\Retouch"
          Start-Process (Get-Item *-setup.exe) /S -Wait
          $sample = "$app\_internal\site-packages\retouch_resources\samples\sample.jpg"
          Copy-Item $sample a.jpg
          Copy-Item $sample b.jpg
          & "$app\retouch.exe" apply *.jpg -o out --jobs 2
          if ((Get-ChildItem out).Count -ne 2) { throw "The batch did not export two photos." }
          & "$app\retouch.exe" apply a.jpg --in-place
          & "$app\retouch.exe" revert a.jpg
          if ((Get-FileHash a.jpg).Hash -ne (Get-FileHash $sample).Hash) { throw "Revert failed." }
          Start-Process "$app\uninstall.exe" /S -Wait
          if (Test-Path "$app\retouch.exe") { throw "The app is still there." }
