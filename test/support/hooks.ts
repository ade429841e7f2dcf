// Decorators declare beans globally, so each test starts from an empty registry.
import { registry } from '../../dist/container/registry'
import { state } from '../../dist/scenario/state'

export const mochaHooks = {
  beforeEach() {
    registry.entries.length = 0
    registry.unclaimed.clear()
    state.settings = {}
  },
}
