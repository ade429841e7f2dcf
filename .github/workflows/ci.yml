name: CI
on:
  push:
  pull_request:
  workflow_dispatch:
  schedule:
    - cron: '0 4 * * 1'

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    # .ci/run needs Debian and root. The init process reaps what the tests of endings kill, and Chromium needs the memory.
    container:
      image: node:20-bookworm
      options: --init --shm-size 2g
    steps:
      - uses: actions/checkout@v6
      - name: Let npm clone this checkout, which belongs to another user
        run: git config --system --add safe.directory '*'
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      - name: Every week, and when started by hand, put Cucumber's newest release in the place of 13.3
        if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
        run: |
          version=$(npm view @cucumber/cucumber version)
          echo "NEWEST_CUCUMBER=$version" | tee -a "$GITHUB_ENV"
      - run: .ci/run
