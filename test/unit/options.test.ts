import { expect } from 'chai'
import { Component, configure, defineBean, PostConstruct, PreDestroy, token } from 'cucumber-scenario-scope/container'
import { definePool } from 'cucumber-scenario-scope/pool'
import { ScenarioHost } from '../../dist/scenario/host'
import { auditMode, isSwitchedOn } from '../../dist/scenario/settings'
import { stderrOf, suite, text, thrown } from '../support/helpers'

const bean = (options) => defineBean({ provide: token('Bean'), useFactory: () => ({}), ...options })
const pool = (options) => definePool({ provide: token('Pool'), create: () => ({}), ...options })

describe('an option', () => {
  const LOCK = 'a name without spaces or @, or a list of such names'
  const LIMIT = 'milliseconds, from 1 to 2147483647, or -1 for none'
  const cases = [
    [bean, 'lock', ['db', ['db', 'mail:1']], ['', 'a b', '@db', 'db@', 7, ['db', 'a b']], LOCK],
    [bean, 'readLock', ['db'], [true], LOCK],
    [bean, 'shape', ['function', 'array'], ['object'], "'function' or 'array'"],
    [bean, 'mutable', [true, false, ['a']], ['a'], 'true, false or a list of field names'],
    [bean, 'name', ['a'], ['', 1], 'a non-empty string'],
    [bean, 'inject', [[]], ['a'], 'a list'],
    [bean, 'useFactory', [() => 1], [1], 'a function'],
    [pool, 'max', [1, 2], [0, -1, 1.5, '1'], 'a whole number above 0'],
    [configure, 'startTimeout', [-1, 1, 2 ** 31 - 1], [-2, 0, '5', 2 ** 31], LIMIT],
    [configure, 'audit', ['off', 'warn', 'fail', 'strict'], [true], "'off' or 'warn' or 'fail' or 'strict'"],
    [configure, 'auditIgnore', ['a', ['a']], [['a', 1]], 'a string or a list of strings'],
    [configure, 'restore', [true, false], ['true'], 'true or false'],
  ] as const
  for (const [declare, name, good, bad, expected] of cases) {
    it(`${name} takes ${expected}`, () => {
      for (const value of good) declare({ [name]: value })
      for (const value of bad) {
        const message = text(thrown(() => declare({ [name]: value })))
        expect(message).to.contain(`"${name}"`).and.to.contain(`is invalid (HERE).\nFix: give ${expected}.`)
      }
    })
  }

  for (const option of ['lock', 'readLock', 'name']) {
    it(`${option} ${option === 'name' ? 'does not make' : 'makes'} a suite one with locks`, () => {
      bean({ [option]: 'db' })
      bean({})
      expect(suite().root.runtime.graph).to.include({ hasLocks: option !== 'name', hasRunBeans: false })
    })
  }
})

describe('a decorator without parentheses', () => {
  for (const [name, decorator] of Object.entries({ PostConstruct, PreDestroy })) {
    it(`is warned of: @${name}`, async () => {
      class Server {
        listen() {}
      }
      expect(await stderrOf(() => decorator())).to.equal('')
      expect(await stderrOf(() => decorator(Server.prototype, 'listen'))).to.equal(
        `cucumber-scenario-scope: @${name} has no parentheses (HERE), so its method is never called.\nFix: write @${name}().\n`,
      )
    })
  }

  it('is refused on a class', () => {
    expect(text(thrown(() => Component(class Till {})))).to.contain('Fix: write @Component() or @Component({ ... })')
  })
})

describe('the settings', () => {
  afterEach(() => delete process.env.SCENARIO_SCOPE_RESTORE)

  it('take restore from the environment before configure', () => {
    const restoresWith = (value) => {
      process.env.SCENARIO_SCOPE_RESTORE = value
      return isSwitchedOn('restore')
    }
    expect([isSwitchedOn('restore'), auditMode()]).to.eql([false, 'off'])
    expect(['true', ' TRUE ', '1', ' '].map(restoresWith)).to.eql([true, true, true, false])
    configure({ restore: true })
    expect(['false', '0', ''].map(restoresWith)).to.eql([false, false, true])
    for (const value of ['yes', '10', 'untrue']) {
      expect(text(thrown(() => restoresWith(value)))).to.equal(
        `DefinitionError: SCENARIO_SCOPE_RESTORE is "${value}".\nFix: set it to true or false.`,
      )
    }
  })

  it("give a step's beans a minute or the step's timeout, unless startTimeout is set", () => {
    const limits = () => [5000, 90_000].map((timeout) => new ScenarioHost({}).startLimit(timeout))
    expect(limits()).to.eql([60_000, 90_000])
    configure({ startTimeout: 100 })
    expect(limits()).to.eql([100, 100])
  })
})
