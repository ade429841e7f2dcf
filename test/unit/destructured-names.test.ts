// Generated functions go through real compilers. The names that are read must be exactly those written, or unknown.
import { transformSync as swc } from '@swc/core'
import { expect } from 'chai'
import { transformSync as esbuild } from 'esbuild'
import fc from 'fast-check'
import { createInstrumenter } from 'istanbul-lib-instrument'
import { minify_sync as terser } from 'terser'
import { destructuredNames } from '../../dist/platform/destructured-names'
import { compile } from '../support/project'

const NAMES = ['api', 'page', '$', 'été', 'async', 'of']
const DEFAULTS = [
  '1',
  "'}, x)'",
  '"\\"},"',
  '`${{ a: `}` }.a}, y`',
  '/[/},]\\/,z/g',
  '(a, b) => ({ a, b })',
  '[1, { c: 2 }]',
  '6 / 3 / 1',
  'function () { return /}/ }',
]
const GAPS = ['', ' ', '\n', '/* }, hidden */', '// ), other\n']

const gap = fc.constantFrom(...GAPS)
const property = (name, index) =>
  fc
    .tuple(
      fc.constantFrom(
        name,
        `${name}: v${index}`,
        `'${name}': v${index}`,
        `${name}: { inner: v${index} }`,
        `${name}: [v${index}]`,
      ),
      fc.option(fc.constantFrom(...DEFAULTS)),
      gap,
      gap,
    )
    .map(([binding, fallback, before, after]) => `${before}${binding}${fallback ? ` = ${fallback} ` : ' '}${after}`)
const FORMS = [
  (list) => `(${list}) => use(1)`,
  (list) => `async (${list}) => { await use(1) }`,
  (list) => `function (${list}) { use(this) }`,
  (list) => `async function named(${list}) { await use(1) }`,
  (list) => `({ async ['(a' + ')'](${list}) { await use(1) } })['(a)']`,
]
const FUNCTION = fc.shuffledSubarray(NAMES).chain((names) =>
  fc
    .tuple(
      fc.tuple(...names.map(property)),
      fc.constantFrom(...FORMS),
      fc.constantFrom('', '', '', '...rest'),
      fc.constantFrom('', ' = {}', ', count', ", { other } = { other: ')' }"),
    )
    .map(([properties, form, rest, tail]) => ({
      names,
      hasRest: rest !== '',
      source: form(`{ ${[...properties, rest].join(',')} }${tail}`)
        .replace('use(1)', `use(${rest ? 'rest' : 1})`)
        .replace('use(this)', `use(${rest ? 'rest' : 'this'})`),
    })),
)

// Whether each keeps a pattern where it was written.
const COMPILERS = {
  none: [(code) => code, true],
  tsc: [(code) => compile(code), true],
  'tsc for ES2015': [(code) => compile(code, { target: 'es2015' }), false],
  esbuild: [(code) => esbuild(code, { loader: 'ts', keepNames: true }).code, true],
  'esbuild, minified for ES2016': [(code) => esbuild(code, { minify: true, target: 'es2016' }).code, false],
  swc: [(code) => swc(code, { isModule: false, jsc: { target: 'es2022' } }).code, true],
  'swc for ES5': [(code) => swc(code, { isModule: false, jsc: { target: 'es5' } }).code, false],
  terser: [(code) => terser(code, { compress: false }).code, true],
  istanbul: [
    (code) =>
      createInstrumenter({
        esModules: false,
        coverageVariable: 'counts',
        coverageGlobalScope: 'exports',
        coverageGlobalScopeFunc: false,
      }).instrumentSync(code, 'a.js'),
    true,
  ],
}

describe('the names that a function destructures', () => {
  const cases = fc.sample(FUNCTION, { seed: 1, numRuns: Number(process.env.FUNCTIONS ?? 300) })
  for (const [name, [transform, keepsPatterns]] of Object.entries(COMPILERS)) {
    it(`are exact, or unknown, after ${name}`, () => {
      const exported = {}
      new Function('exports', 'use', transform(`exports.all = [${cases.map(({ source }) => source).join(',\n')}]`))(
        exported,
        () => {},
      )
      const read = exported.all.map(destructuredNames)
      cases.forEach(({ names, hasRest }, index) => {
        const source = String(exported.all[index])
        // esbuild writes a letter such as é as an escape, which is not read.
        const mayBeUnknown = !keepsPatterns || source.includes('\\xE9') || source.includes('\\u00E9')
        if (hasRest || (mayBeUnknown && !read[index])) expect(read[index], source).to.equal(undefined)
        else expect(read[index], source).to.eql(names)
      })
    })
  }

  it('are none only where the function cannot reach any', () => {
    const read = (source) => destructuredNames(new Function(`return ${source}`)())
    for (const source of [
      '() => 1',
      '_ => 1',
      'async _ => 1',
      '(_, a) => a_',
      '({}) => 1',
      'function () {}',
      '() => function () { arguments }',
    ])
      expect(read(source), source).to.eql([])
    for (const source of [
      'a => a',
      '(_) => _.api',
      '_ => f(_)',
      '(...all) => 1',
      'function () { f(arguments) }',
      'function ({ a }) { arguments[0].b }',
      '(() => 1).bind()',
      '({ [a]: b }) => 1',
      '({ 0: a }) => 1',
      '({ \\u0061 }) => 1',
      '({ a\\u0061 }) => 1',
      '({ a = (1) / 2 }) => 1',
      '([a]) => 1',
    ])
      expect(read(source), source).to.equal(undefined)
  })
})
