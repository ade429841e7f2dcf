// The timeline: one HTML file with its data, its style and its script, and no request to anywhere.
import { describe } from '../report/model'
import type { Shard } from './run'
import { TIMELINE_SCRIPT } from './timeline-script'

const KINDS = [
  ['Passed', '#6fb58a'],
  ['Failed', '#c1272d'],
  ['Retry', '#7a5bbd'],
  ['Skipped', '#b9bec4'],
  ['Starting a bean', '#1565c0'],
  ['Disposing a bean', '#37474f'],
  ['Waiting', '#f2b01e'],
] as const
const KIND_OF = { passed: 0, failed: 1, retry: 2, skipped: 3, start: 4, dispose: 5, lock: 6, pool: 6 } as const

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

export function timelineOf(shards: readonly Shard[], summary: string): string {
  const lanes = shards.flatMap(({ workers, attempts, start: origin }, index) =>
    workers.map((worker) => ({
      name: `${shards.length > 1 ? `Shard ${index + 1}, w` : 'W'}orker ${worker || 0}`,
      bars: attempts
        .filter((attempt) => attempt.worker === worker)
        .map(({ scenario, start, end, status, number, stretches, message }) => {
          const since = (time: number): number => Math.round(time - origin)
          return {
            from: since(start),
            to: since(end),
            kind: KIND_OF[status === 'passed' && number > 0 ? 'retry' : status],
            text: `${describe(scenario)}: ${status}${number > 0 ? ` on retry ${number}` : ''}`,
            error: message?.split('\n', 1)[0],
            parts: stretches.flatMap(({ activity, label, place, ...it }) =>
              activity === 'step' || activity === 'hook' || it.end - it.start < 1
                ? []
                : {
                    from: since(it.start),
                    to: since(it.end),
                    kind: KIND_OF[activity],
                    text: place ? `${label} (${place})` : label,
                  },
            ),
          }
        }),
    })),
  )
  const end = Math.max(1, ...shards.map(({ report, start }) => report.end - start))
  const data = JSON.stringify({ kinds: KINDS, lanes, end, summary }).replaceAll('<', '\\u003c')
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>Timeline of a Cucumber run</title>
<style>${STYLE}</style>
<h1>Timeline of a Cucumber run</h1>
<p id="help">Point at a scenario, or choose one with the arrow keys. F finds the next failure. + and − or Ctrl and the wheel zoom, dragging moves, and 0 shows all.</p>
<ul>${KINDS.map(([name, colour]) => `<li><i style="background: ${colour}"></i>${name}`).join('')}</ul>
<canvas tabindex="0" role="application" aria-label="Scenarios by worker and time" aria-describedby="help"></canvas>
<div id="details" role="status"></div>
<pre></pre>
<script type="application/json" id="data">${data}</script>
<script>${TIMELINE_SCRIPT}</script>
</html>
`
}
