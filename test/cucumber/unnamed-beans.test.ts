import { expect } from 'chai'
import { project, scenarios } from '../support/project'

describe('a function step that names no bean', () => {
  it('starts none, although its text has `_` or `arguments`', async () => {
    const steps = `
      const shop = defineBean({ scope: 'scenario', useFactory: () => (record('shop'), {}) })
      const { Given: step } = stepsWith({ shop })
      step('slug {string}', (_, text) => record(text.replace(' ', '_')))
      step('argue', function () { record('arguments') })
      step('peek', (_) => record(typeof _.shop))`
    const run = await project({ steps, feature: scenarios('slug "a b"', 'argue', 'peek') }).run()
    expect([run.code, run.events]).to.eql([0, ['a_b', 'arguments', 'shop', 'object']])
  })
})
