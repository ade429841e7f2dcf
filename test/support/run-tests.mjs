// Runs one selection of tests, two files at a time. Further arguments go to mocha.
// With COVERAGE=true, every process that they start adds its coverage to what has been recorded.
import { spawnSync } from 'node:child_process'
import { join } from 'node:path'

const CORE = ['function-steps', 'glue', 'isolation', 'outcomes'].map((name) => `test/cucumber/${name}.test.ts`)
const SELECTIONS = {
  core: [...CORE, 'test/unit/*.test.ts'],
  browser: ['test/browser/*.test.ts'],
  outside: ['test/{postgres,service}/*.test.ts'],
  more: [
    'test/{cucumber,compatibility,contract,diagnosis,evidence}/*.test.ts',
    ...CORE.flatMap((file) => ['--ignore', file]),
  ],
}

const [selection, ...rest] = process.argv.slice(2)
const recorder = JSON.stringify(join(import.meta.dirname, 'coverage.cjs'))
const env = { ...process.env, ...(process.env.COVERAGE && { NODE_OPTIONS: `--require ${recorder}` }) }
const args = ['node_modules/mocha/bin/mocha.js', '--parallel', '--jobs', '2', ...SELECTIONS[selection], ...rest]
process.exitCode = spawnSync(process.execPath, args, { stdio: 'inherit', env }).status ?? 1
