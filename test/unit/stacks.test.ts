import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect } from 'chai'
import { CallSite } from '../../dist/platform/source/call-site'
import { borrowStack, hideOwnFrames } from '../../dist/platform/source/stack'
import { ROOT } from '../support/helpers'

const USER = join(process.cwd(), 'steps (new)/a.ts')
const PACKAGE = join(process.cwd(), 'node_modules/pg/client.js')
const CUCUMBER = join(process.cwd(), 'node_modules/@cucumber/cucumber/lib/runner.js')
const [OWN, OWN_SOURCE] = ['dist', 'src'].map((folder) => join(ROOT, folder, 'cucumber/invoke.js'))
const stackOf = (...frames) => ['Error: no', ...frames.map((frame) => `    at ${frame}`)].join('\n')

function siteWith(...frames) {
  const original = Error.prepareStackTrace
  Error.prepareStackTrace = () => stackOf(...frames)
  const site = new CallSite(siteWith)
  void site.isKnown
  Error.prepareStackTrace = original
  return site
}

describe('a call site', () => {
  it("is the nearest frame of the user's, or else of a package, in any of V8's forms", () => {
    const others = [
      'Array.map (<anonymous>)',
      'tick (node:timers:1:2)',
      `call (${OWN}:1:2)`,
      `${OWN_SOURCE}:1:2`,
      `query (${PACKAGE}:30:4)`,
    ]
    for (const frame of [
      `Steps.pay (${USER}:12:34)`,
      `${USER}:12:34`,
      `async ${USER}:12:34`,
      `${pathToFileURL(USER)}:12:34`,
    ]) {
      expect(String(siteWith(...others, frame))).to.equal('steps (new)/a.ts:12')
    }
    expect([String(siteWith(...others)), siteWith(...others).isKnown]).to.eql(['node_modules/pg/client.js:30', true])
    expect([String(siteWith(others[1])), siteWith(others[1]).isKnown]).to.eql(['unknown location', false])
  })

  it('stands in for every stack taken during one piece of work, and no longer', () => {
    const [stacks, limit] = [[], Error.stackTraceLimit]
    for (const frame of [`pay (${USER}:12:34)`, 'eval'])
      siteWith(frame).impersonate(() => stacks.push(new Error().stack))
    expect(() => siteWith('eval').impersonate(() => expect.fail('inside'))).to.throw('inside')
    expect([stacks, Error.stackTraceLimit]).to.eql([[`Error\n    at ${USER}:12:1`, stackOf('eval')], limit])
    expect(new Error().stack).to.contain('stacks.test.ts')
  })
})

describe("a failure's stack", () => {
  const after = (stack) => {
    const error = Object.assign(new Error(), { stack })
    hideOwnFrames(error)
    return error.stack
  }
  const [user, own, cucumber] = [USER, OWN, CUCUMBER].map((file) => `f (${file}:1:2)`)

  it("loses the library's frames, unless Cucumber's would come first", () => {
    expect(after(stackOf(own, user, own, 'eval', cucumber))).to.equal(stackOf(user, 'eval', cucumber))
    expect([after(stackOf(own, cucumber)), after(stackOf(own)), after(undefined)]).to.eql([
      stackOf(own, cucumber),
      stackOf(),
      undefined,
    ])
    expect(after(`Error: see ${own}`)).to.equal(`Error: see ${own}`)
    const plain = { stack: stackOf(user, own) }
    hideOwnFrames(plain)
    expect(plain.stack).to.equal(stackOf(user, own))
  })

  it('is kept when the cause has none to lend', () => {
    for (const cause of [
      'text',
      Object.assign(new Error(), { stack: undefined }),
      Object.assign(new Error(), { stack: 'look     at this' }),
    ]) {
      expect(borrowStack(new Error(), cause).stack).to.contain('stacks.test.ts')
    }
  })
})
