// Generated functions go through real compilers. The names that are read must be exactly those written, or unknown.
import { transformSync as swc } from '@swc/core'
import { expect } from 'chai'
import { transformSync as esbuild } from 'esbuild'
import fc from 'fast-check'
import { createInstrumenter } from 'istanbul-lib-instrument'
import { minify_sync as terser } from 'terser'
import { destructuredNames } from '../../dist/platform/source/destructured-names'
import { isVariadic, parameterName } from '../../dist/platform/source/parameters'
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
      "(_, text) => text.replace(' ', '_')",
      '(_, a) => `_ ${a} ${`_`}`',
      '(_, a) => { /* _ */ return a } // _\n',
      '(_, a) => /_[/_]/.test(a)',
      '(_, a) => a._ + a?._ + a. _',
      '(_, a) => ({ _: a, b: 1, _() {} })',
      '(_, a = "_") => a',
      '(_, a) => { try { a() } catch (_) { _ } }',
      '(_, a) => a.map((_, index) => index + _).map(_ => _.b).map(function (b, _) { return _ })',
      '(_, a) => a.map((_) => {\n return _\n })',
      'function () { return "arguments" + `arguments` + /arguments/ /* arguments */ }',
      'function (_, a) { return { arguments: a.arguments } }',
      'function () { return [function () { arguments }, function* named() { arguments }, { m() { arguments } }] }',
      'function (_, a) { return f(a) / 2 }',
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
      '(_) => `${`${_.api}`}`',
      '(_) => ({ _ })',
      '(_) => ({ ..._ })',
      '(_) => ({ [_.key]: 1 })',
      '(_, a) => a ? _ : 1',
      '(_, a = _.api) => a',
      '(_, a) => { switch (a) { case 1, _: } }',
      '(_, a) => a.in / _.api / 2',
      '(_, a) => { a = 1.\n_.api }',
      '(_, a) => f(a) / "_"',
      '(_, a) => a.map((_) => 1, _.api)',
      '(_, a) => a ? _ => 1 : _.api',
      '(_) => { const f = _ => 1\n_.api }',
      '(_) => (a = _) => a',
      '(_) => { if (_) {} }',
      '(_, a) => a.catch(_)',
      '(_) => { f(_)\n{} }',
      '(_) => class extends f(_) {}',
      '(_) => eval("_.api")',
      '(_) => \\u005f.api',
      'function () { return () => arguments }',
      'function () { if (a) { arguments } }',
      'function () { try {} catch (a) { `${arguments[0]}` } }',
      'function ({ a = arguments[0].b }) {}',
    ])
      expect(read(source), source).to.equal(undefined)
  })
})

describe("a method's parameters", () => {
  const method = (source) => new Function(`return { ${source} }.m`)()

  it('are any number only with a rest parameter, or its own `arguments`', () => {
    const fixed = [
      'm() { "arguments" }',
      'm() { a.arguments }',
      'm() { f(function () { arguments }) }',
      'm(a = ", ...") {}',
    ]
    expect(fixed.filter((source) => isVariadic(method(source)))).to.eql([])
    const open = [
      'm(a = ")", ...b) {}',
      'm(/* all */ ...b) {}',
      'm() { f(() => arguments) }',
      'm(a = (1) / 2, ...b) {}',
    ]
    expect(open.filter((source) => !isVariadic(method(source)))).to.eql([])
  })

  it('are named past strings and comments', () => {
    const read = (position) => parameterName(method('m(a = ",", /* c, */ b, { d }) {}'), position)
    expect([0, 1, 2, 3].map(read)).to.eql(['a', 'b', undefined, undefined])
  })
})
