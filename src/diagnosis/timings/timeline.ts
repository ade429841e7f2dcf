// The timeline: one HTML file with its data, its style and its script, and no request to anywhere.
import { readFileSync } from 'node:fs'
import { describe } from '../report/model'
import { lengthOf, nameOf, type ShardRun, type TimedAttempt } from './run'

const KINDS = {
  passed: ['Passed', '#6fb58a'],
  failed: ['Failed', '#c1272d'],
  retry: ['Retry', '#7a5bbd'],
  skipped: ['Skipped', '#b9bec4'],
  start: ['Starting a bean', '#1565c0'],
  reset: ['Resetting a bean', '#00a3b4'],
  dispose: ['Disposing a bean', '#37474f'],
  lock: ['Waiting', '#f2b01e'],
} as const

export type Box = { from: number; to: number; kind: keyof typeof KINDS; text: string }
export type Bar = Box & { error: string | undefined; parts: Box[] }
export type Timeline = { kinds: typeof KINDS; lanes: { name: string; bars: Bar[] }[]; end: number; summary: string }

const STYLE = `
body { font: 14px/1.4 system-ui, sans-serif; margin: 16px; color: #1c2126; background: #fff }
h1 { font-size: 18px; margin: 0 0 4px }
p { margin: 4px 0 }
ul { list-style: none; padding: 0; margin: 8px 0; display: flex; flex-wrap: wrap; gap: 4px 16px }
i { display: inline-block; width: 12px; height: 12px; margin-right: 4px; vertical-align: -1px }
canvas { display: block; width: 100%; outline-offset: 2px }
#details { white-space: pre-wrap; overflow-wrap: anywhere; min-height: 5.6em; padding: 8px; margin-top: 8px;
  background: #f3f5f7; position: sticky; bottom: 0 }
pre { white-space: pre-wrap }`

function barOf({ scenario, status, number, stretches, message, ...attempt }: TimedAttempt, origin: number): Bar {
  const box = ({ start, end }: { start: number; end: number }, kind: Box['kind'], text: string): Box => {
    return { from: Math.round(start - origin), to: Math.round(end - origin), kind, text }
  }
  const parts = stretches.flatMap((it) =>
    it.kind === 'step' || it.kind === 'hook' || lengthOf(it) < 1
      ? []
      : box(it, it.kind === 'pool' ? 'lock' : it.kind, nameOf(it)),
  )
  const text = `${describe(scenario)}: ${status}${number > 0 ? ` on retry ${number}` : ''}`
  const error = message?.split('\n', 1)[0]
  return { ...box(attempt, status === 'passed' && number > 0 ? 'retry' : status, text), error, parts }
}

export function timelineOf(shards: readonly ShardRun[], summary: string): string {
  const lanes = shards.flatMap(({ workers, attempts, start }, index) =>
    workers.map((worker) => ({
      name: `${shards.length > 1 ? `Shard ${index + 1}, w` : 'W'}orker ${worker || 0}`,
      bars: attempts.filter((attempt) => attempt.worker === worker).map((attempt) => barOf(attempt, start)),
    })),
  )
  const end = Math.max(1, ...shards.map(({ report, start }) => report.end - start))
  const data = JSON.stringify({ kinds: KINDS, lanes, end, summary } satisfies Timeline).replaceAll('<', '\\u003c')
  const legend = Object.values(KINDS).map(([name, colour]) => `<li><i style="background: ${colour}"></i>${name}`)
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>Timeline of a Cucumber run</title>
<style>${STYLE}</style>
<h1>Timeline of a Cucumber run</h1>
<p id="help">Point at a scenario, or choose one with the arrow keys. F finds the next failure. + and − or Ctrl and the wheel zoom, dragging moves, and 0 shows all.</p>
<ul>${legend.join('')}</ul>
<canvas tabindex="0" role="application" aria-label="Scenarios by worker and time" aria-describedby="help"></canvas>
<div id="details" role="status"></div>
<pre></pre>
<script type="application/json" id="data">${data}</script>
<script>${readFileSync(require.resolve('./page/script.js'), 'utf8')}</script>
</html>
`
}
