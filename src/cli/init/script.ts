// Gives the project's package.json a script that runs Cucumber, and leaves the rest of its text as it is.
import { readFileSync, writeFileSync } from 'node:fs'
import { applyEdits, modify } from 'jsonc-parser'

const NAMES = ['test', 'test:features']
/** What `npm init` writes for a project without tests. */
const PLACEHOLDER = 'echo "Error: no test specified" && exit 1'

/** The script that runs Cucumber, unless every name that we would give it is taken. */
export function ensureScript(): { name: string; isNew: boolean } | undefined {
  const saved = readFileSync('package.json', 'utf8')
  const text = saved.replace(/^\ufeff/, '')
  const scripts = { ...(JSON.parse(text) as { scripts?: Record<string, string> } | null)?.scripts }
  const existing = Object.entries(scripts).find(([, script]) => /\bcucumber[-.]js\b/.test(script))
  if (existing) return { name: existing[0], isNew: false }
  const name = NAMES.find((name) => (scripts[name] ?? PLACEHOLDER) === PLACEHOLDER)
  if (!name) return undefined
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  '
  const formattingOptions = { insertSpaces: !indent.includes('\t'), tabSize: indent.length }
  const edits = modify(text, ['scripts', name], 'cucumber-js', { formattingOptions })
  writeFileSync('package.json', saved.slice(0, saved.length - text.length) + applyEdits(text, edits))
  return { name, isNew: true }
}
