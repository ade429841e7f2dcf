// Decorators declare beans globally, so each test starts from an empty registry.
import { registry } from '../../dist/container/declare/registry'
import { configured as state } from '../../dist/scenario/settings'

export const mochaHooks = {
  beforeEach() {
    registry.entries.length = 0
    registry.unclaimed.clear()
    state.settings = {}
  },
}
