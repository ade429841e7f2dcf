// Support code that a trial loads before the suite's own. It holds each scenario until the conductor lets it go on.
import { connect } from 'node:net'
import type { Library } from '../../cucumber/adapter/builder'
import { holdBeforeCalls, liftAssignmentRule } from '../../cucumber/adapter/holds'
import { Channel } from '../../parallel/hub/channel'
import { CUT_SHORT, GATE_VARIABLE, START, type Conducting, type GateSettings } from './protocol'

export const suite: { rule?: Library['parallelCanAssign'] } = {}

const { address, holdsSteps, keepsRule } = JSON.parse(process.env[GATE_VARIABLE] ?? '{}') as GateSettings
if (!keepsRule) liftAssignmentRule((rule) => (suite.rule = rule))

if (address) {
  let latest = { id: '', point: START, isAdmitted: true }
  let [isInStep, isAbandoned] = [false, false]
  // It connects at once, so that the conductor also hears of a worker that dies while it loads.
  const socket = connect(address)
  const channel = new Channel<Conducting>(socket, {
    abandon(): void {
      // Cucumber fails the running step for an uncaught error, and goes on to the After hooks.
      if (isInStep && !isAbandoned) process.emit('uncaughtException', new Error(CUT_SHORT))
      isAbandoned = true
    },
  })
  holdBeforeCalls(async (id, point, isStep) => {
    isInStep = false
    if (id !== latest.id || (holdsSteps && latest.isAdmitted && point !== latest.point)) {
      socket.ref()
      latest = { id, point, isAdmitted: await channel.ask('arrive', id, point) }
      socket.unref()
    }
    if (!latest.isAdmitted || (isStep && isAbandoned)) throw new Error(CUT_SHORT)
    isInStep = isStep
  })
}
