// Runs mocha with the given arguments, two files at a time, and records coverage in every process that it starts.
import { spawnSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { join } from 'node:path'

rmSync('coverage', { recursive: true, force: true })
const NODE_OPTIONS = `--require ${JSON.stringify(join(import.meta.dirname, 'coverage.cjs'))}`
const args = ['node_modules/mocha/bin/mocha.js', '--parallel', '--jobs', '2', ...process.argv.slice(2)]
process.exitCode =
  spawnSync(process.execPath, args, { stdio: 'inherit', env: { ...process.env, NODE_OPTIONS } }).status ?? 1
