import { expect } from 'chai'
import fc from 'fast-check'
import { ObjectSplitter } from '../../dist/cli/report/object-splitter'

function split(text, sizes) {
  const objects = []
  const splitter = new ObjectSplitter((json) => objects.push(JSON.parse(json)))
  for (let bytes = Buffer.from(text), turn = 0; bytes.length > 0; turn++) {
    const size = sizes[turn % sizes.length]
    splitter.write(bytes.subarray(0, size))
    bytes = bytes.subarray(size)
  }
  return objects
}

describe("a report's messages", () => {
  it('are found wherever the stream is cut', () => {
    const text = fc.string({ unit: fc.constantFrom('\\', '"', '{', '}', ']', 'é', '😀', '\n') })
    const objects = fc.array(fc.record({ text, inner: fc.array(fc.record({ text })) }))
    const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 })
    fc.assert(
      fc.property(objects, sizes, fc.constantFrom('\n', ','), (all, cuts, separator) => {
        expect(split(`${all.map((it) => JSON.stringify(it)).join(separator)}];{}`, cuts)).to.eql(all)
      }),
      { seed: 1, numRuns: 500 },
    )
  })

  it('leave out large attachments, and nothing else that is large', () => {
    const body = 'x'.repeat(300_000)
    const kept = [{ pickle: { body } }, { attachment: { body: 'small' } }]
    expect(split([{ attachment: { body } }, ...kept].map((it) => JSON.stringify(it)).join('\n'), [65_536])).to.eql(kept)
  })
})
