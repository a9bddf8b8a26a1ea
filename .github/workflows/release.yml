name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # Each executable is compiled and started on its own system.
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: windows-latest, name: windows-x64, suffix: .exe }
          - { runner: ubuntu-latest, name: linux-x64 }
          - { runner: ubuntu-24.04-arm, name: linux-arm64 }
          - { runner: macos-latest, name: macos-arm64 }
          - { runner: macos-15-intel, name: macos-x64 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 20
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version-file: .dvmrc
      - run: deno install --frozen
      - run: deno task compile host
      - run: deno run -A scripts/smoke.ts ./dist/lora-manager-${{ matrix.name }}${{ matrix.suffix }}
      - run: deno task package
      - name: Archive the portable folder
        working-directory: dist
        run: |
          if [ "$RUNNER_OS" = Windows ]; then
            7z a lora-manager-${{ matrix.name }}-portable.zip lora-manager-portable
          else
            tar czf lora-manager-${{ matrix.name }}-portable.tar.gz lora-manager-portable
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: dist/lora-manager-${{ matrix.name }}*
          if-no-files-found: error

  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum lora-manager-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes lora-manager-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
