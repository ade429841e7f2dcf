// Decorators declare beans globally, so each test starts from an empty registry.
import { registry } from '../../dist/container/declare/registry'
import { configured as state } from '../../dist/scenario/settings'

export const mochaHooks = {
  beforeEach() {
    registry.entries.length = 0
    registry.unclaimed.clear()
    state.settings = {}
  },
  // After each file. Mocha kills a worker that takes a second to exit, so on a busy machine the end would be too late.
  afterAll() {
    if (process.env.COVERAGE) require('./coverage.cjs').save()
  },
}
