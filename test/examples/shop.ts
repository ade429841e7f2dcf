// Copies of examples/database, which a test may edit. They use the checkout's packages, and need no install.
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { expect } from 'chai'
import { LAUNCH } from '../support/browser'
import { folderWith, ROOT } from '../support/helpers'
import { attemptsIn, execute, installation } from '../support/project'

/** A package.json would hide the checkout's own package from the copy. */
const LEFT_OUT = ['node_modules', 'reports', 'package.json']

/** `edit` is a file of the application, a text in it, and what replaces that. */
export function shop({ version = 12, edit = [] } = {}) {
  const { home, node, cucumber } = installation(version)
  const folder = folderWith({}, join(home, 'tmp'))
  for (const name of ['database', 'beside-a-world']) {
    const filter = (path) => !LEFT_OUT.includes(basename(path))
    cpSync(join(ROOT, 'examples', name), join(folder, name), { recursive: true, filter })
  }
  if (edit.length > 0) {
    const [file, text, replacement] = edit
    const path = join(folder, 'database/app', file)
    const source = readFileSync(path, 'utf8')
    expect(source).to.contain(text)
    writeFileSync(path, source.split(text).join(replacement))
  }
  const run = async (example, args, env = {}) => {
    const cwd = join(folder, example)
    const result = await execute(node, [cucumber, '--format', 'message:messages.ndjson', ...args], cwd, {
      CHROMIUM: LAUNCH.executablePath,
      ...env,
    })
    const lines = readFileSync(join(cwd, 'messages.ndjson'), 'utf8').split('\n').slice(0, -1)
    return { ...result, scenarios: attemptsIn(lines.map((line) => JSON.parse(line))) }
  }
  return { folder, run }
}

/** Five ordinary mistakes, each with a scenario that it fails. */
export const MISTAKES = {
  rejected: {
    edit: ['server.js', '{ body: { tea, packs } }', '{ body: { tea, quantity: packs } }'],
    scenario: 'The whole stock can be ordered',
  },
  crashed: {
    edit: ['server.js', 'WHERE name = $2', 'WHERE title = $2'],
    scenario: 'The whole stock can be ordered',
  },
  wrongRow: {
    edit: ['server.js', 'stock = stock - $3', 'stock = stock + $3'],
    scenario: 'An order is priced and taken from the stock',
  },
  script: {
    edit: ['public/shop.js', 'order.packs.valueAsNumber', 'order.quantity.valueAsNumber'],
    scenario: 'An order on the page is listed and confirmed',
  },
  job: {
    edit: ['confirmations.js', 'to: order.email', 'to: order.address'],
    scenario: 'An order is confirmed by mail',
  },
}
