// The lint rule that keeps the imports of src pointing one way. Type imports count.
import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'

const SOURCE = join(import.meta.dirname, 'src')

// Lowest first. A folder may import from the rows above its own, and not from the others in its row.
const LAYERS = [
  ['platform'],
  ['container'],
  ['container/declare'],
  ['container/plan'],
  ['container/resolve'],
  ['properties'],
  ['scenario'],
  ['audit', 'evidence', 'parallel'],
  ['cucumber/adapter'],
  ['cucumber/lifecycle/support'],
  ['cucumber/lifecycle/roles'],
  ['cucumber/lifecycle/run'],
  ['cucumber/lifecycle/hooks'],
  ['cucumber/glue'],
  ['diagnosis'],
  ['cli', 'integrations/pool', 'integrations/tsflow', 'integrations/web'],
  [''],
  ['integrations/shared'],
  ['integrations/playwright', 'integrations/postgres', 'integrations/service'],
]
const USES_PUBLIC_API = /^integrations\/(playwright|postgres|service|shared)\//
const KNOWS_CUCUMBER = /^((cli|cucumber|diagnosis|integrations\/(playwright|tsflow))\/|(index|register|snippets)\.ts$)/
// The files that may import each other.
const CIRCLES = [
  /^container\/resolve\//,
  /^container\/plan\/(plan|scope-binding)\.ts$/,
  /^scenario\/(attempt|current-attempt)\.ts$/,
]

const nameOf = (path) => relative(SOURCE, path).replaceAll(sep, '/')
const folderOf = (file) =>
  LAYERS.flat()
    .filter((folder) => file.startsWith(`${folder}/`))
    .at(-1) ?? ''
const rowOf = (file) => LAYERS.findIndex((row) => row.includes(folderOf(file)))
const resolve = (file, specifier) => `${nameOf(join(SOURCE, dirname(file), specifier)).replace(/\.js$/, '')}.ts`

function importsOf(file) {
  const path = join(SOURCE, file)
  const specifiers = existsSync(path) ? readFileSync(path, 'utf8').matchAll(/(?:from |import\()'(\.[^']*)'/g) : []
  return [...specifiers].map(([, specifier]) => resolve(file, specifier))
}

/** Only within a folder: the layers rule out any wider circle. */
function leadsTo(start, goal) {
  const reached = new Set([start])
  for (const file of reached)
    if (folderOf(file) === folderOf(goal)) importsOf(file).forEach((next) => reached.add(next))
  return reached.has(goal)
}

function faultOf(file, specifier) {
  if (specifier.startsWith('@cucumber/cucumber/lib')) return "Use Cucumber's public entry points."
  const target = specifier.startsWith('.') ? resolve(file, specifier) : undefined
  const isCucumber = specifier.startsWith('@cucumber/cucumber') || target?.startsWith('cucumber/')
  if (isCucumber && !KNOWS_CUCUMBER.test(file)) return 'This layer works with Cucumber absent.'
  if (!target) return undefined
  if (USES_PUBLIC_API.test(file) && !USES_PUBLIC_API.test(target) && !/^(index|standalone)\.ts$/.test(target))
    return 'This folder uses the public API alone.'
  if (folderOf(target) !== folderOf(file)) {
    return rowOf(target) < rowOf(file) ? undefined : 'Imports point down only: see docs/architecture.md.'
  }
  const isAllowed = CIRCLES.some((circle) => circle.test(file) && circle.test(target))
  return !isAllowed && leadsTo(target, file) ? `This closes a circle: ${target} leads back here.` : undefined
}

export const oneWayImports = {
  create(context) {
    const check = (node) => {
      const message = faultOf(nameOf(context.filename), node.value)
      if (message) context.report({ node, message })
    }
    return {
      ':matches(ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration, ImportExpression) > Literal': check,
      'TSImportType Literal': check,
    }
  },
}
