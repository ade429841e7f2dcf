// Who answers for an uncaught error, and how often a shared bean's failure is shown in full.
import { expect } from 'chai'
import { sharedFailures } from '../../dist/container/errors'
import { runAsPartOf } from '../../dist/scenario/current-attempt'
import { RepeatedFailures } from '../../dist/scenario/failures/repeated-failures'
import { UncaughtErrors } from '../../dist/scenario/failures/uncaught-errors'
import { rejection } from '../support/helpers'

describe('an uncaught error', () => {
  const [first, second] = [new Error('first'), new Error('second')]
  const ended = { phase: 'closed', label: 'the scenario "Old"' } as never
  let host, errors, late, left
  const claim = (error, how = {}) =>
    UncaughtErrors.claim(errors, { error, isFatal: false, hasOwnContext: true, ...how })
  beforeEach(() => {
    ;[late, left] = [[], []]
    host = { running: {}, reportLate: (error) => late.push(error) }
    errors = new UncaughtErrors(host)
    errors.leftToCucumber = (error) => left.push(error)
  })

  it('is left to Cucumber while that listens', () => {
    expect([claim(first), left, errors.ofAttempt]).to.eql([false, [first], []])
    errors.leftToCucumber = undefined
    expect(claim(second)).to.equal(false)
    errors = undefined
    expect(claim(second, { isFatal: true })).to.equal(false)
  })

  it('that would end the process goes to the running or ending attempt, or else to the run', () => {
    expect(claim(first, { isFatal: true })).to.equal(true)
    ;[host.running, errors.ending] = [undefined, {}]
    claim(second, { isFatal: true })
    expect([errors.ofAttempt, late]).to.eql([[first, second], []])
    errors.ending = undefined
    claim(first, { isFatal: true })
    expect(late.map(({ message, cause }) => [message, cause])).to.eql([
      [
        'Code outside every scenario did not catch this Error: first\nFix: await that work, or catch what it throws.',
        first,
      ],
    ])
  })

  it('interrupts what we wait for, and a second one in the same turn is not lost', async () => {
    const waiting = errors.interrupting(new Promise(() => {}))
    expect([claim(first), claim(second)]).to.eql([true, true])
    expect([await rejection(waiting), errors.ofAttempt, claim(first)]).to.eql([first, [second], false])
  })

  it('lets a clean-up go on, and is charged afterwards', async () => {
    const cleaning = errors.during(Promise.resolve('done'))
    claim(first)
    expect([await cleaning, errors.ofAttempt, left]).to.eql(['done', [first], []])
  })

  it("of an ended scenario fails the run, unless it only came through that scenario's socket", () => {
    const hows = [{}, { hasOwnContext: false, isFatal: true }, { hasOwnContext: false }]
    expect(hows.map((how) => runAsPartOf(ended, () => claim(first, how)))).to.eql([true, true, false])
    expect([late.length, errors.ofAttempt]).to.eql([2, []])
    expect(late[0].message).to.match(/^Code that outlived the scenario "Old" did not catch this Error: first/)
  })

  it('still counts for a scenario whose verdict is being reached', () => {
    errors.ending = ended
    runAsPartOf(ended, () => claim(first, { isFatal: true }))
    expect([errors.ofAttempt, late]).to.eql([[first], []])
  })
})

describe("a shared bean's failure", () => {
  const at = (line) => ({ details: { uri: 'a.feature', findLine: () => line } }) as never
  const shared = (message) => {
    const error = new RangeError(message)
    sharedFailures.add(error)
    return error
  }

  it('is shown in full at one scenario and its retries, and in one line elsewhere, whatever the path', () => {
    const failures = new RepeatedFailures()
    const [one, other] = ['a → db', 'b → db'].map((path) => shared(`db failed\nPath: ${path}\nFix: mend it.`))
    expect(failures.shorten(one, at(2))).to.equal(one)
    const short = failures.shorten(other, at(5)) as Error
    expect(short).to.be.instanceOf(RangeError)
    expect([short.name, short.stack]).to.eql(['RangeError', 'RangeError: db failed (shown in full at a.feature:2)'])
    expect(failures.shorten(other, at(2))).to.equal(other)
  })

  it("stays as it is where it is one line, one scenario's own, or outside every scenario", () => {
    const failures = new RepeatedFailures()
    for (const error of [shared('one line'), new Error('its own\nin two lines'), 'text\nin two lines'])
      for (const line of [2, 5]) expect(failures.shorten(error, at(line))).to.equal(error)
    const outside = shared('cache failed\nFix: mend it.')
    expect(failures.shorten(outside, undefined)).to.equal(outside)
  })
})
