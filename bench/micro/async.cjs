// Eight independent async beans of 100 ms each, half of them behind a singleton's proxies, beside one alone.
const { setTimeout: sleep } = require('node:timers/promises')
const { createContainer, defineBean, ScenarioScope, token } = require('cucumber-scenario-scope/container')
const { race } = require('./measure.cjs')

const slow = Array.from({ length: 8 }, (_, index) => token(`slow ${index}`))
const [SINGLETON, STEPS] = [token('singleton'), token('steps')]
for (const provide of slow) defineBean({ provide, scope: 'scenario', useFactory: () => sleep(100, { ready: true }) })
defineBean({ provide: SINGLETON, inject: slow.slice(4), useFactory: (...proxies) => proxies })
defineBean({
  provide: STEPS,
  scope: 'scenario',
  inject: [SINGLETON, ...slow.slice(0, 4)],
  useFactory: (proxies, ...direct) => ({ ready: [...proxies, ...direct].every(({ ready }) => ready) }),
})

const scope = createContainer().get(ScenarioScope)
const starting = (key) => () => scope.run(async (scenario) => Number((await scenario.getAsync(key)).ready))

race({ 'one bean': starting(slow[0]), 'eight beans': starting(STEPS) }, { repeats: 1, unit: 'ms' })
