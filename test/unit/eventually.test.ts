import { expect } from 'chai'
import sinon from 'sinon'
import { eventually, Scenario } from 'cucumber-scenario-scope/container'
import { gate, rejection, suite, text, tick } from '../support/helpers'

const NO_LIMIT = { timeout: -1, interval: 1 }
async function timers() {
  // Mocha starts its own once the test has returned its promise.
  await tick()
  return process.getActiveResourcesInfo().filter((type) => type === 'Timeout').length
}

/** Throws until it has been called that many times. */
function readyAt(count) {
  const check = () => {
    if (++check.calls < count) throw (check.error = new Error(`try ${check.calls}`))
    return check.calls
  }
  check.calls = 0
  check.error = undefined
  return check
}

describe('eventually', () => {
  it('gives the first result that is no error, outside any scenario, and leaves no timer', async () => {
    const before = await timers()
    const later = readyAt(3)
    expect(
      await Promise.all([eventually(readyAt(3)), eventually(async () => later()), eventually(() => false)]),
    ).to.eql([3, 3, false])
    expect(await timers()).to.equal(before)
  })

  it('gives up with the last error itself, whatever was thrown, and tries no more', async () => {
    const before = await timers()
    const never = readyAt(Infinity)
    const error = await rejection(eventually(never, { timeout: 30, interval: 1 }))
    expect(error).to.equal(never.error)
    expect(await rejection(eventually(() => Promise.reject(undefined), { timeout: 1 }))).to.equal(undefined)
    expect(await timers()).to.equal(before)
  })

  it('gives up on a try that hangs, and starts no other beside it or after it', async () => {
    const { open, opened } = gate()
    const hanging = sinon.spy(() => opened.then(() => expect.fail()))
    expect(text(await rejection(eventually(hanging, { timeout: 20, interval: 1 })))).to.equal(
      'ScenarioScopeError: eventually (HERE) ran out of time before its first try had ended.\nFix: see what it waits for, or raise the timeout.',
    )
    const before = await timers()
    open()
    await tick()
    expect([hanging.callCount, await timers()]).to.eql([1, before])
    const second = sinon.stub().returns(new Promise(() => {}))
    second.onFirstCall().throws(new Error('not yet'))
    expect((await rejection(eventually(second, { timeout: 20, interval: 1 }))).message).to.equal('not yet')
  })

  it('is not affected by fake timers', async () => {
    const clock = sinon.useFakeTimers()
    try {
      const waiting = eventually(readyAt(3))
      clock.tick(60_000)
      expect([await waiting, clock.countTimers()]).to.eql([3, 0])
      expect((await rejection(eventually(readyAt(Infinity), { timeout: 5 }))).message).to.contain('try')
    } finally {
      clock.restore()
    }
  })

  it('stops when its scenario ends, and does not begin after that', async () => {
    const before = await timers()
    const never = readyAt(Infinity)
    const { open, opened } = gate()
    const late = sinon.spy()
    let waits
    await suite().scenario(
      async () => {
        waits = [eventually(never, NO_LIMIT), opened.then(() => eventually(late))].map(rejection)
        await tick()
      },
      { name: 'Hasty' },
    )
    open()
    const [stopped, refused] = await Promise.all(waits)
    expect(text(stopped)).to.equal(
      'Error: eventually (HERE) was stopped, because the scenario "Hasty" has ended. It had not succeeded yet.',
    )
    expect([stopped.cause.message, refused.name, late.called, await timers()]).to.eql([
      never.error.message,
      'ScopeClosedError',
      false,
      before,
    ])
  })

  it('waits in the clean-up of a scenario', async () => {
    const check = readyAt(3)
    await suite().scenario((container) => container.get(Scenario).defer(() => eventually(check)))
    expect(check.calls).to.equal(3)
  })

  it('refuses what it cannot try, and options that mean nothing', async () => {
    expect(text(await rejection(eventually(Promise.resolve())))).to.equal(
      'DefinitionError: eventually takes a function (HERE).\nFix: write eventually(async () => { … }).',
    )
    for (const [options, expected] of [
      [500, 'write eventually(check, { timeout: 500 })'],
      ['1s', 'takes an object of options'],
      [{ timout: 1 }, 'no option "timout"'],
      [{ timeout: '1s' }, '"timeout" of eventually is invalid'],
      [{ interval: -1 }, '"interval" of eventually is invalid'],
    ])
      expect((await rejection(eventually(() => 1, options))).message).to.contain(expected)
  })
})
