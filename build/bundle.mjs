// Joins the compiled modules that every run loads into one file, since finding and opening a file costs Node more than
// running it. Each stays a module of its own in there, evaluated when it is first required. So all entry points share
// one registry, and those that work without Cucumber still never load it.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { decode, encode } from '@jridgewell/sourcemap-codec'
import { buildSync } from 'esbuild'

const DIST = join(import.meta.dirname, '..', 'dist')
// As deep as platform/package-folder.js, which finds the package from its own folder.
const BUNDLE = 'bundle/core.js'
// Node reads the names that an ES module may import from the text of these, and /register has to run again and again.
const ENTRY_POINTS = ['index.js', 'standalone.js', 'register.js']
const LOADED_BY_WORKERS = ['cucumber/lifecycle/roles/worker.js', 'cucumber/lifecycle/roles/coordinator.js']
const RELATIVE_REQUIRE = /(?<![.\w])require\(["'](\.[^"']*?)(?:\.js)?["']\)/g

const read = (file) => readFileSync(join(DIST, file), 'utf8')
const target = (file, specifier) => `${posix.join(posix.dirname(file), specifier)}.js`
const pathFrom = (file, to) => JSON.stringify(`./${posix.relative(posix.dirname(file), to)}`)

/** Follows imports, and not the `require` calls inside functions, which are there to load late. */
function importedBy(roots) {
  const reached = new Set(roots)
  for (const file of reached) {
    for (const line of read(file).match(/^\S.*/gm))
      for (const [, specifier] of line.matchAll(RELATIVE_REQUIRE)) reached.add(target(file, specifier))
  }
  return new Set([...reached].filter((file) => !ENTRY_POINTS.includes(file)))
}

const always = importedBy(ENTRY_POINTS)
const bundled = new Set([...always, ...importedBy(LOADED_BY_WORKERS)])
const fromOutside = (file, wanted) => `require(${pathFrom(file, BUNDLE)})(${JSON.stringify(wanted)})`

const lines = [
  '"use strict";',
  'const loaded = new Map();',
  'function load(file) {',
  '  let exports = loaded.get(file);',
  '  if (exports) return exports;',
  '  loaded.set(file, (exports = {}));',
  '  try { modules[file](exports); } catch (error) { loaded.delete(file); throw error; }',
  '  return exports;',
  '}',
  'module.exports = load;',
  'const modules = {',
]
const [sources, mappings] = [[], []]
for (const file of bundled) {
  const code = read(file).replace(RELATIVE_REQUIRE, (_, specifier) => {
    const wanted = target(file, specifier)
    return bundled.has(wanted) ? `load(${JSON.stringify(wanted)})` : `require(${pathFrom(BUNDLE, wanted)})`
  })
  const map = JSON.parse(read(`${file}.map`))
  const source =
    sources.push(posix.relative(posix.dirname(BUNDLE), posix.join(posix.dirname(file), map.sources[0]))) - 1
  // V8 compiles a function in parentheses at once, and so reads it once and not twice.
  const [open, close] = always.has(file) ? '()' : ['', '']
  lines.push(`${JSON.stringify(file)}: ${open}function (exports) {`)
  decode(map.mappings).forEach((segments, line) => {
    mappings[lines.length + line] = segments.map(([column, , ...place]) => [column, source, ...place])
  })
  lines.push(...code.split('\n').slice(0, -1), `}${close},`)
}
lines.push('};', `//# sourceMappingURL=${posix.basename(BUNDLE)}.map`)

for (const file of readdirSync(DIST, { recursive: true }).map((path) => path.replaceAll('\\', '/'))) {
  if (bundled.has(file)) {
    // For tests, which import single modules.
    writeFileSync(join(DIST, file), `/* c8 ignore start */\nmodule.exports = ${fromOutside(file, file)};\n`)
    rmSync(join(DIST, `${file}.map`))
  } else if (file.endsWith('.js')) {
    const redirect = (call, specifier) =>
      bundled.has(target(file, specifier)) ? fromOutside(file, target(file, specifier)) : call
    writeFileSync(join(DIST, file), read(file).replace(RELATIVE_REQUIRE, redirect))
  }
}
mkdirSync(join(DIST, posix.dirname(BUNDLE)))
writeFileSync(join(DIST, BUNDLE), lines.join('\n'))
const map = { version: 3, sources, names: [], mappings: encode(Array.from(mappings, (segments) => segments ?? [])) }
writeFileSync(join(DIST, `${BUNDLE}.map`), JSON.stringify(map))

// The timeline's script is no module of ours: it goes into a page as text.
const SCRIPT = 'diagnosis/timings/page/script'
buildSync({ entryPoints: [join(DIST, `../src/${SCRIPT}.ts`)], outfile: join(DIST, `${SCRIPT}.js`), format: 'iife' })
