// The benchmark follows each piece of advice in real runs.
import { join } from 'node:path'
import { expect } from 'chai'
import { readReports } from '../../dist/diagnosis/report/read'
import { shardOf } from '../../dist/diagnosis/timings/run'
import { summaryOf } from '../../dist/diagnosis/timings/summary'
import { folderWith } from '../support/helpers'
import { madeUpReport as report } from '../support/made-up-report.mjs'

/** Scenarios of so many seconds, one after another on a worker. */
const lane = (worker, lengths, spansAt = (_from) => [], delay = 0) =>
  lengths.map((length, at) => {
    const from = lengths.slice(0, at).reduce((sum, it) => sum + it, delay) * 1000
    return { name: `${worker}-${at}`, worker, from, to: from + length * 1000, spans: spansAt(from) }
  })
const onTwo = (...args) => [...lane('0', ...args), ...lane('1', ...args)]
const bean = (start, more = {}) => [
  { kind: 'start', label: 'cart', place: 'a.ts:1', scope: 'scenario', start, end: start + 1000, ...more },
]
const wait = (start, end, label = '@lock:db') => [{ kind: 'lock', label, start, end }]
const slowServer = (from) => (from === 0 ? bean(0, { label: 'server', scope: 'singleton', end: 8000 }) : [])
const longestLast = [...lane('0', [1, 1, 4]), ...lane('1', [1, 1])]
const shards = (names) => report(lane('a', [4, 4]), { names }) + report(lane('b', [1, 1]), { names })
const firstTry = { name: 'a', from: 0, to: 3000, status: 'FAILED' }
const secondTry = { name: 'a', from: 3000, to: 4000, attempt: 1 }
const NONE = 'No change of schedule would gain much'

describe('the advice of timings', () => {
  for (const [title, [text, expected]] of Object.entries({
    'the longest scenario last': [report(longestLast), '1) About 2.0 s less. Start the longest scenarios first'],
    'an order that a plugin chose': [report(longestLast, { names: ['1-1', '0-2', '0-1', '1-0', '0-0'] }), NONE],
    'a Cucumber without plugins': [report(longestLast, { version: '12.4.0' }), NONE],
    'shards that took scenarios in turn': [shards(['a-0', 'b-0', 'a-1', 'b-1']), 'Start the longest scenarios first'],
    'one long scenario': [
      report([...lane('0', [9]), ...lane('1', [1])]),
      '1) About 4.0 s less. Split "0-0" (a.feature:1)',
    ],
    'one long scenario that failed': [report([{ ...firstTry, to: 9000 }, ...lane('1', [1])]), NONE],
    'a serial run': [report(lane('0', [1, 1, 1, 1])), '1) About 2.0 s less. Run with --parallel 2'],
    'a serial run with a BeforeAll hook': [
      report(lane('0', [1, 1, 1, 1]), { beforeAll: 0 }),
      '1) About 2.0 s less. Prepare for a second worker. Each would run the BeforeAll hook (hooks.ts:3), so give each its own port',
    ],
    'a serial run that reports no run hooks': [report(lane('0', [1, 1]), { version: '11.0.0' }), 'any BeforeAll hook'],
    'a parallel run in which one worker did all': [report(lane('1', [1, 1, 1, 1])), NONE],
    'a slow bean in each scenario': [
      report(onTwo([2, 2, 2], bean)),
      "1) About 2.0 s less. Make cart (a.ts:1) once for each worker, with scope: 'worker' and a `reset`",
    ],
    'a slow bean that needs its scenario': [
      report(onTwo([2, 2, 2], (from) => bean(from, { needsScenario: true }))),
      NONE,
    ],
    'a slow BeforeAll hook': [
      report(onTwo([1, 1], undefined, 8), { beforeAll: 7000 }),
      '1) Up to 8.0 s less. Shorten the start-up, which is 80% of the run. Its largest part is the BeforeAll hook (hooks.ts:3), with 7.0 s.',
    ],
    "a worker's slow bean": [
      report(lane('0', [9, 1, 1, 1], slowServer)),
      'Its largest part is server (a.ts:1), with 8.0 s.\n2) About 2.0 s less. Run with --parallel 2',
    ],
    'workers that load slowly': [
      report(onTwo([1, 1], undefined, 1)),
      '33% of the run. Its largest part is loading and starting, with 1.0 s.',
    ],
    'a lock': [
      report([...lane('0', [2], () => wait(0, 0)), ...lane('1', [4], () => wait(0, 2000))]),
      '1) About 2.0 s less. Let fewer scenarios need @lock:db',
    ],
    'a wait behind an isolated scenario': [
      report([...lane('0', [2], () => wait(0, 0, '@isolated')), ...lane('1', [4], () => wait(0, 2000))]),
      '1) About 2.0 s less. Let fewer scenarios need @isolated',
    ],
    'a retry that passed': [
      report([firstTry, secondTry]),
      '1) About 3.0 s less. Mend the 1 scenario that needed a retry',
    ],
    'a retry that failed too': [report([firstTry, { ...secondTry, status: 'FAILED' }]), NONE],
    'an even run': [report(onTwo([1, 1])), NONE],
  }))
    it(`fits ${title}`, async () => expect(await summary(text)).to.contain(expected))

  it('does not name the plugin to shards that it has dealt', async () =>
    expect(await summary(shards(['a-0', 'a-1', 'b-0', 'b-1']))).not.to.contain('/balance'))
})

async function summary(text) {
  const reports = await readReports(join(folderWith({ report: text }), 'report'))
  return summaryOf(reports.map((it) => shardOf('report', it)))
}
