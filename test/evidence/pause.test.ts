// The pause at a failed step, on a real terminal, which `script` of util-linux provides.
import { expect } from 'chai'
import { execute, installation, occurrences, project, scenarios } from '../support/project'

const STEPS = `
  const Shop = defineBean({ scope: 'scenario', useGenerator: async function* () {
    const server = require('node:http').createServer((_, response) => response.end('still open'))
    await require('node:events').once(server.listen(0, '127.0.0.1'), 'listening')
    const recorder = addEvidenceSource({ name: 'shop', address: 'http://127.0.0.1:' + server.address().port })
    recorder.record('opened')
    yield {}
    recorder.remove()
    server.close().closeAllConnections()
    record('closed')
  } })
  const { Given } = stepsWith({ shop: Shop })
  Given('it fails', { timeout: 200 }, async ({ shop }) => assert.fail('no tea'))
  Given('it passes', ({ shop }) => {})
`
const PAUSE = { SCENARIO_SCOPE_PAUSE: 'failure' }
const FEATURE = scenarios('it fails', 'it passes', 'it fails')

/** At each pause, visits the address that was printed and then types `keys`. */
async function onTerminal(version, keys, args = '', env = {}) {
  const { folder, events } = project({ steps: STEPS, feature: FEATURE, version })
  const { node, cucumber } = installation(version)
  const visits = []
  let screen = ''
  let pauses = 0
  const watch = (child) =>
    child.stdout.on('data', async (chunk) => {
      screen += chunk
      if (occurrences(screen, 'Press Enter') === pauses) return
      pauses++
      // Longer than the step may take, so that a clock that still ran would show.
      await new Promise((resolve) => setTimeout(resolve, 300))
      const address = screen.match(/(?<=shop {2})http\S+/g)?.at(-1)
      visits.push(await fetch(address).then((response) => response.text(), String))
      child.stdin.write(keys)
    })
  const command = ['-qec', `exec '${node}' '${cucumber}' ${args}`, '/dev/null']
  const result = await execute('script', command, folder, { ...PAUSE, ...env, EVENTS: `${folder}/events.txt` }, watch, {
    timeout: 60_000,
  })
  return { ...result, visits, events: events() }
}

describe('SCENARIO_SCOPE_PAUSE', () => {
  for (const version of [12, 13]) {
    it(`stops at each failed step with everything alive, and goes on at Enter (Cucumber ${version})`, async () => {
      const { code, output, visits } = await onTerminal(version, '\n', '', { SCENARIO_SCOPE_AUDIT: 'strict' })
      expect(visits, output).to.eql(['still open', 'still open'])
      expect(output).to.match(
        /Paused in the scenario "it fails" \(features\/a.feature:2\), at: \* it fails\s+no tea\s+What happened/,
      )
      expect(output).to.match(/3 scenarios \((2 failed, 1 passed|1 passed, 2 failed)\)/)
      expect(output).not.to.match(/timed out|AuditError/)
      expect(code).to.equal(1)
    })

    it(`is ignored in a parallel run, which it says once (Cucumber ${version})`, async () => {
      const { output, visits } = await onTerminal(version, '\n', '--parallel 2')
      expect([occurrences(output, 'is ignored, because this run is parallel'), visits], output).to.eql([1, []])
    })
  }

  it('disposes the beans at Ctrl+C', async () => {
    const { code, events, visits, output } = await onTerminal(12, '\x03')
    expect([code, events, visits], output).to.eql([130, ['closed'], ['still open']])
  })

  it('says that it needs a terminal, and refuses another value', async () => {
    const { run } = project({ steps: STEPS, feature: FEATURE })
    const { stderr, statuses } = await run([], PAUSE)
    expect([occurrences(stderr, 'has no terminal'), statuses]).to.eql([1, ['FAILED', 'PASSED', 'FAILED']])
    const refused = await run([], { SCENARIO_SCOPE_PAUSE: 'always' })
    expect(refused.output).to.contain(`SCENARIO_SCOPE_PAUSE is "always".`).and.contain("set it to 'failure'")
    expect([refused.code, refused.events]).to.eql([1, []])
  })
})
