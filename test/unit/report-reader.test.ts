import { expect } from 'chai'
import fc from 'fast-check'
import { MessageSplitter } from '../../dist/diagnosis/report/message-splitter'

function split(text, sizes) {
  const messages = []
  const splitter = new MessageSplitter((json) => messages.push(JSON.parse(json)))
  for (let at = 0, turn = 0; at < text.length; turn++)
    splitter.write(text.slice(at, (at += sizes[turn % sizes.length])))
  splitter.write('', true)
  return messages
}

describe("a report's messages", () => {
  it('are found wherever the stream is cut, and whatever stands between them', () => {
    const text = fc.string({ unit: fc.constantFrom('\\', '"', '{', '}', ']', 'é', '😀', '\n', '{"pickle":{') })
    const messages = fc.array(fc.record({ pickle: fc.record({ text, inner: fc.array(fc.record({ text })) }) }))
    const sizes = fc.array(fc.integer({ min: 1, max: 99 }), { minLength: 1 })
    const between = fc.constantFrom('\n', ',', '', '\n> shop@1.0.0 test\n', '\n{ "open: \n', '}}\n', '{"level":30}\n')
    fc.assert(
      fc.property(messages, sizes, between, fc.constantFrom(0, 2), (all, cuts, other, indent) => {
        const stream = all.map((it) => other + JSON.stringify(it, null, indent)).join('')
        expect(split(`${stream}];{}`, cuts)).to.eql(all)
      }),
      { seed: 1, numRuns: 500 },
    )
  })

  it('leave out attachments that are not ours, and nothing else that is large', () => {
    const body = 'x\n'.repeat(300_000)
    const kept = [{ pickle: { body } }, { attachment: { mediaType: 'application/vnd.scenario-scope.timings+json' } }]
    expect(
      split(
        [{ attachment: { body } }, { attachment: {} }, ...kept].map((it) => JSON.stringify(it)).join('\n'),
        [65_536],
      ),
    ).to.eql(kept)
  })
})
