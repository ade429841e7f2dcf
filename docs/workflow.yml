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
    steps:
      - uses: actions/cache/restore@v4
        with:
          path: cucumber-durations.json
          key: durations-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: durations-
      - run: test -f cucumber-durations.json || echo '{"version":1,"features":{}}' > cucumber-durations.json
      - uses: actions/upload-artifact@v4
        with:
          name: durations
          path: cucumber-durations.json
          overwrite: true

  features:
    needs: plan
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - uses: actions/download-artifact@v4
        with:
          name: durations
      - name: Run one shard
        env:
          SCENARIO_SCOPE_AUDIT: fail
          SCENARIO_SCOPE_TIMINGS: true
          SCENARIO_SCOPE_SHARD: ${{ matrix.shard }}/${{ strategy.job-total }}
        run: >
          npx c8 --reporter lcov --reports-dir reports/coverage-${{ matrix.shard }}
          cucumber-js --plugin cucumber-scenario-scope/balance --parallel 2
          --format junit:reports/junit-${{ matrix.shard }}.xml --format html:reports/cucumber-${{ matrix.shard }}.html
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: reports-${{ matrix.shard }}
          path: reports
          overwrite: true

  timings:
    needs: features
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - uses: actions/download-artifact@v4
        with:
          name: durations
      - uses: actions/download-artifact@v4
        with:
          pattern: reports-*
          path: reports
          merge-multiple: true
      - run: npx scenario-scope timings reports/cucumber-*.html --html timeline.html --save cucumber-durations.json
      - uses: actions/cache/save@v4
        with:
          path: cucumber-durations.json
          key: durations-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v4
        with:
          name: timeline
          path: timeline.html
          overwrite: true

  shake:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - run: npx scenario-scope shake --parallel 2 --budget 30m
