import { createRequire } from 'node:module'
import { expect } from 'chai'
import fc from 'fast-check'
import { indexSteps } from '../../dist/cucumber/adapter/matching/step-index'

const { ExpressionFactory, ParameterTypeRegistry } = createRequire(require.resolve('@cucumber/cucumber'))(
  '@cucumber/cucumber-expressions',
)
const factory = new ExpressionFactory(new ParameterTypeRegistry())

// Each piece of a pattern, with the texts that it matches.
const PIECES = [
  ['tea', 'tea'],
  ['çay', 'çay'],
  ['12', '12'],
  ['a.b', 'a.b'],
  [' ', ' '],
  ['\t', '\t'],
  ['(s)', '', 's'],
  ['( very hot tea )', '', ' very hot tea '],
  [' cup/mug ', ' cup ', ' mug '],
  [' cup/big\\ red\\ mug ', ' cup ', ' big red mug '],
  [' pot( of tea )/jug ', ' pot ', ' pot of tea  ', ' jug '],
  ['\\( tea \\)', '( tea )'],
  ['{int}', '12', '-3'],
  ['{word}', 'tea', 'x'],
  ['{string}', '"a tea b"', '""'],
  ['{}', '', 'a tea b'],
]
const piece = fc
  .tuple(fc.constantFrom(...PIECES), fc.nat(), fc.constantFrom('', ' ', ' '))
  .map(([[pattern, ...texts], choice, gap]) => ({ pattern: pattern + gap, text: texts[choice % texts.length] + gap }))
const wording = fc.array(piece, { minLength: 1, maxLength: 5 }).map((pieces) => ({
  pattern: pieces.map(({ pattern }) => pattern).join(''),
  text: pieces.map(({ text }) => text).join(''),
}))

function definitionOf(pattern, tried = () => {}) {
  const expression = factory.createExpression(pattern)
  expression.regexp.test = (text) => (tried(), RegExp.prototype.test.call(expression.regexp, text))
  return Object.assign(Object.create(null), { pattern, expression })
}

describe('the index of steps', () => {
  it('matches exactly what Cucumber does', () => {
    let matches = 0
    const agrees = fc.property(fc.array(wording, { minLength: 1, maxLength: 8 }), (wordings) => {
      const definitions = wordings.map(({ pattern }) => definitionOf(pattern))
      indexSteps(definitions)
      for (const { text } of [...wordings, ...wordings]) {
        const expected = definitions.map(({ expression }) => expression.match(text) !== null)
        expect(definitions.map((it) => it.matchesStepName(text))).to.eql(expected)
        matches += expected.filter(Boolean).length
      }
    })
    fc.assert(agrees, { seed: 1, numRuns: 500 })
    expect(matches).to.be.above(4000)
  })

  it('tries only the definitions whose rarest word is there, and every regular expression', () => {
    let tries = 0
    const patterns = [...Array.from({ length: 100 }, (_, number) => `I order ${number} of {word}`), /^I ORDER/i]
    const definitions = patterns.map((pattern) => definitionOf(pattern, () => tries++))
    indexSteps(definitions)
    const matched = definitions.filter((it) => it.matchesStepName('I order 7 of tea')).map(({ pattern }) => pattern)
    expect([matched, tries]).to.eql([['I order 7 of {word}', /^I ORDER/i], 2])
  })
})
