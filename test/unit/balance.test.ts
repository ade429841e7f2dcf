import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import fc from 'fast-check'
import { readDurations, writeDurations } from '../../dist/diagnosis/balance/durations-file'
import { ordinalCounter } from '../../dist/diagnosis/balance/identity'
import { select } from '../../dist/diagnosis/balance/select'
import { folderWith, ROOT } from '../support/helpers'

describe('the durations file', () => {
  // Users have files like this one. Never edit it.
  const sample = join(ROOT, 'test/formats/durations-1.json')

  it('of version 1 opens whole, and is written back as it was', () => {
    const durations = readDurations(sample)
    expect([...durations.get('features/a.feature')]).to.eql([
      ['10', [40]],
      ['__proto__', [30]],
      ['long "one"', [1200]],
      ['row', [10, null, 900]],
    ])
    const folder = folderWith({})
    writeDurations(join(folder, 'new/d.json'), durations)
    expect(readFileSync(join(folder, 'new/d.json'), 'utf8')).to.equal(readFileSync(sample, 'utf8'))
    expect(readdirSync(join(folder, 'new'))).to.eql(['d.json'])
  })

  it('opens as Windows saves it', () => {
    const text = `\uFEFF${readFileSync(sample, 'utf8').replaceAll('\n', '\r\n')}`
    const folder = folderWith({ a: text, b: Buffer.from(text, 'utf16le') })
    for (const name of ['a', 'b']) expect(readDurations(join(folder, name))).to.eql(readDurations(sample))
  })

  for (const [text, message] of Object.entries({
    '{"version":2}': 'has version 2, and this release reads up to version 1.\nFix: upgrade',
    '': 'is damaged',
    '<<<<<<< HEAD': 'is damaged',
    null: 'it has no "version"',
    '{"version":1}': '"features" is no object',
    '{"version":1,"features":{"a":{"b":"3"}}}': 'the duration of "b" is no number',
    '{"version":1,"features":{"a":{"b":[-1]}}}': 'the duration of "b" is no number',
  }))
    it(`is refused: ${text}`, () => expect(() => readDurations(join(folderWith({ d: text }), 'd'))).to.throw(message))
})

describe('shards', () => {
  const [uri, name] = [fc.constantFrom('a', 'b', 'c\\d'), fc.constantFrom('x', 'y', '', '__proto__')]
  const tags = fc.subarray(['@slow', '@isolated', '@lock:a', '@lock:b', '@read-lock:a'])
  const times = fc.array(fc.option(fc.nat(5000)), { maxLength: 4 })
  const durations = fc.option(
    fc.array(fc.tuple(fc.constantFrom('a', 'c/d', 'gone'), fc.array(fc.tuple(name, times)))),
    { nil: undefined },
  )

  it('hold each selected scenario once, in whatever order each machine finds them', () => {
    const suites = fc.array(fc.record({ uri, name, tags }), { maxLength: 30 })
    fc.assert(
      fc.property(
        suites,
        durations,
        fc.integer({ min: 1, max: 40 }),
        fc.boolean(),
        (suite, saved, total, keepsFeatures) => {
          const ordinalOf = ordinalCounter()
          const all = suite.map((it, id) => ({ ...it, id, ordinal: ordinalOf(it) }))
          const selected = all.filter((it) => !it.tags.includes('@slow'))
          const file = saved && new Map(saved.map(([key, names]) => [key, new Map(names)]))
          const shards = Array.from({ length: total }, (_, index) =>
            select(index % 2 ? selected.toReversed() : selected, file, { index: index + 1, total }, keepsFeatures),
          )
          expect(
            shards
              .flat()
              .map(({ id }) => id)
              .sort((a, b) => a - b),
          ).to.eql(selected.map(({ id }) => id))
          const stretches = shards.flatMap((shard) => shard.filter((it, at) => it.uri !== shard[at - 1]?.uri))
          if (keepsFeatures) expect(stretches).to.have.length(new Set(selected.map((it) => it.uri)).size)
        },
      ),
      { seed: 1, numRuns: 500 },
    )
  })
})
