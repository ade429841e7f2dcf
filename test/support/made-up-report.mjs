// Cucumber's messages for a run that never happened, so that a test of `timings` does not depend on the clock.

const timestamp = (ms) => ({ seconds: Math.floor(ms / 1000), nanos: (ms % 1000) * 1e6 })

/**
 * Each attempt is `{ name, from, to }`, and may have `worker`, `attempt`, `status` and `spans`. `names` lists the
 * scenarios in the order of their file, and `beforeAll` is the time at which such a hook ends.
 */
export function madeUpReport(attempts, { names, beforeAll, version = '12.9.0' } = {}) {
  const inOrder = attempts.toSorted((one, other) => one.from - other.from)
  const planned = [...new Set(inOrder.map(({ name }) => name))]
  const lastStatuses = new Map(inOrder.map(({ name, status }) => [name, status]))
  const hook = { id: 'h', type: 'BEFORE_TEST_RUN', sourceReference: { uri: 'hooks.ts', location: { line: 3 } } }
  const hookMessages = [
    { hook },
    { testRunHookStarted: { id: 'r', hookId: 'h', timestamp: timestamp(0) } },
    {
      testRunHookFinished: { testRunHookStartedId: 'r', result: { status: 'PASSED' }, timestamp: timestamp(beforeAll) },
    },
  ]
  const end = timestamp(attempts.reduce((latest, { to }) => Math.max(latest, to), 0))
  const messages = [
    { meta: { protocolVersion: '1', implementation: { version } } },
    ...(names ?? planned).flatMap(scenarioMessages),
    { testRunStarted: { timestamp: timestamp(0) } },
    ...(beforeAll === undefined ? [] : hookMessages),
    ...planned.map((id) => ({ testCase: { id, pickleId: id, testSteps: [{ id: 's', pickleStepId: 's' }] } })),
    ...inOrder.flatMap(attemptMessages),
    { testRunFinished: { timestamp: end, success: ![...lastStatuses.values()].includes('FAILED') } },
  ]
  return messages.map((message) => JSON.stringify(message)).join('\n')
}

function scenarioMessages(name, index) {
  const scenario = { id: name, location: { line: index + 1 }, examples: [] }
  return [
    { gherkinDocument: { feature: { children: [{ scenario }] } } },
    { pickle: { id: name, name, uri: 'a.feature', astNodeIds: [name], steps: [{ id: 's', text: name }], tags: [] } },
  ]
}

function attemptMessages({ name, worker = '0', from, to, attempt = 0, spans = [], status = 'PASSED' }) {
  const [testCaseStartedId, mediaType] = ['c', 'application/vnd.scenario-scope.timings+json']
  return [
    { testCaseStarted: { id: 'c', testCaseId: name, workerId: worker, attempt, timestamp: timestamp(from) } },
    { testStepStarted: { testCaseStartedId, testStepId: 's', timestamp: timestamp(from) } },
    { attachment: { testCaseStartedId, mediaType, body: JSON.stringify({ spans }) } },
    { testStepFinished: { testCaseStartedId, testStepResult: { status }, timestamp: timestamp(to) } },
    { testCaseFinished: { testCaseStartedId, timestamp: timestamp(to) } },
  ]
}
