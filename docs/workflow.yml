# Copy to .github/workflows/cucumber.yml.
name: Cucumber
on:
  push:
  pull_request:
  schedule:
    - cron: '0 2 * * *'

permissions:
  contents: read

jobs:
  # Only this job reads the cache. Another run may renew it at any time, and all shards must see the same file.
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - run: npx scenario-scope check
      - uses: actions/cache/restore@v5
        with:
          path: cucumber-durations.json
          key: durations-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: durations-
      - name: Start an empty durations file, if neither the cache nor the repository has one
        run: test -f cucumber-durations.json || echo '{"version":1,"features":{}}' > cucumber-durations.json
      - uses: actions/upload-artifact@v6
        with:
          name: durations
          path: cucumber-durations.json
          overwrite: true

  features:
    needs: plan
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3]
    steps:
      # The number of jobs is the number of shards, so a second key in the matrix would leave scenarios out.
      - name: Check that the matrix lists only the shards, as 1, 2, 3 and so on
        run: test ${{ matrix.shard }} -eq $((${{ strategy.job-index }} + 1))
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - name: Install the browser
        run: npx --no playwright-core install --with-deps chromium
      - name: Install PostgreSQL, unless the machine has it
        run: ls /usr/lib/postgresql/*/bin/initdb || { sudo apt-get update && sudo apt-get install -y postgresql; }
      - uses: actions/download-artifact@v7
        with:
          name: durations
      - name: Run one shard
        # Less than the job's limit, so that the reports are still uploaded.
        timeout-minutes: 20
        env:
          SCENARIO_SCOPE_AUDIT: fail
          SCENARIO_SCOPE_TIMINGS: true
          SCENARIO_SCOPE_SHARD: ${{ matrix.shard }}/${{ strategy.job-total }}
        run: >
          npx c8 --reporter lcov --reports-dir reports/coverage-${{ matrix.shard }}
          cucumber-js --plugin cucumber-scenario-scope/balance --parallel 2
          --format junit:reports/junit-${{ matrix.shard }}.xml --format html:reports/cucumber-${{ matrix.shard }}.html
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: reports-${{ matrix.shard }}
          path: reports
          overwrite: true
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: traces-${{ matrix.shard }}
          path: test-results
          if-no-files-found: ignore
          overwrite: true

  timings:
    needs: features
    if: ${{ !cancelled() && needs.features.result != 'skipped' }}
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - uses: actions/download-artifact@v7
        with:
          name: durations
      - uses: actions/download-artifact@v7
        with:
          pattern: reports-*
          path: reports
          merge-multiple: true
      - run: npx scenario-scope timings reports/cucumber-*.html --check --html timeline.html --save cucumber-durations.json
      - uses: actions/cache/save@v5
        if: ${{ !cancelled() }}
        with:
          path: cucumber-durations.json
          key: durations-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: timeline
          path: timeline.html
          overwrite: true

  shake:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - name: Install the browser
        run: npx --no playwright-core install --with-deps chromium
      - name: Install PostgreSQL, unless the machine has it
        run: ls /usr/lib/postgresql/*/bin/initdb || { sudo apt-get update && sudo apt-get install -y postgresql; }
      - run: npx scenario-scope shake --parallel 2 --budget 30m
