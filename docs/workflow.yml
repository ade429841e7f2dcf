# Copy to .github/workflows/cucumber.yml.
name: Cucumber
on: [push, pull_request]

permissions:
  contents: read

jobs:
  features:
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
      - name: Run one shard
        env:
          SCENARIO_SCOPE_AUDIT: fail
        run: >
          npx c8 --reporter lcov --reports-dir reports/coverage
          cucumber-js --shard ${{ matrix.shard }}/${{ strategy.job-total }} --parallel 2
          --format junit:reports/junit.xml --format html:reports/cucumber.html
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: reports-${{ matrix.shard }}
          path: reports
