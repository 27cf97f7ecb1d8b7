name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    # Debian, since Ubuntu has Chromium only as a snap.
    container: python:3.11-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - name: Run every check
        # The public ontologies and reference cases are not in the repository. With CI set, the tests that
        # need them fail instead of being skipped, so it is kept only where their folder is named.
        env:
          REFERENCE: ${{ vars.ELOWL_REFERENCE_DIR }}
        run: |
          git config --global --add safe.directory "$PWD"
          if [ -n "$REFERENCE" ]; then export ELOWL_REFERENCE_DIR="$REFERENCE"; else unset CI; fi
          .ci/run
