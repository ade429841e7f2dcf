// What runs in the timeline's page. It draws on a canvas, because an element for each of 20,000 scenarios would crawl.
// Users' text only ever goes into `textContent`.
import type { Bar, Box, Timeline } from '../timeline'

const element = (selector: string): HTMLElement => document.querySelector(selector) as HTMLElement
const { kinds, lanes, end, summary } = JSON.parse(element('#data').textContent) as Timeline
const canvas = element('canvas') as HTMLCanvasElement
const pen = canvas.getContext('2d') as CanvasRenderingContext2D
const [LEFT, TOP, LANE] = [140, 22, 28]
let [from, to] = [0, end]
let chosen: { lane: number; index: number; bar: Bar } | undefined
element('pre').textContent = summary

const width = (): number => canvas.clientWidth - LEFT
const xOf = (time: number): number => LEFT + ((time - from) / (to - from)) * width()
const timeAt = (x: number): number => from + ((x - LEFT) / width()) * (to - from)
const format = (ms: number): string => (ms < 1000 ? `${Math.round(ms)} ms` : `${Number((ms / 1000).toFixed(3))} s`)

function box(item: Box, top: number, height: number, least: number): void {
  if (item.to < from || item.from > to) return
  const [left, right] = [Math.max(LEFT, xOf(item.from)), Math.min(LEFT + width(), xOf(item.to))]
  pen.fillStyle = kinds[item.kind][1]
  pen.fillRect(left, top, Math.max(least, right - left - (right - left > 3 ? 1 : 0)), height)
}

function draw(): void {
  const height = TOP + lanes.length * LANE
  canvas.style.height = height + 'px'
  canvas.width = canvas.clientWidth * devicePixelRatio
  canvas.height = height * devicePixelRatio
  pen.scale(devicePixelRatio, devicePixelRatio)
  pen.font = '12px system-ui, sans-serif'
  const rough = Math.max(1, (to - from) / 8)
  const tick = [1, 2, 5, 10].map((it) => it * 10 ** Math.floor(Math.log10(rough))).find((it) => it >= rough) ?? rough
  for (let time = Math.ceil(from / tick) * tick; time < to; time += tick) {
    pen.fillStyle = '#dfe3e7'
    pen.fillRect(xOf(time), 0, 1, height)
    pen.fillStyle = '#1c2126'
    pen.fillText(format(time), xOf(time) + 4, 12)
  }
  lanes.forEach(({ name, bars }, index) => {
    const top = TOP + index * LANE
    pen.fillStyle = '#1c2126'
    pen.fillText(name, 0, top + 17, LEFT - 8)
    for (const bar of bars) box(bar, top + 4, LANE - 8, 0.5)
    for (const bar of bars) for (const part of bar.parts) box(part, top + 12, LANE - 16, 0.5)
    // Taller, and never too thin to see.
    for (const bar of bars) if (bar.kind === 'failed') box(bar, top, 12, 3)
  })
  if (!chosen) return
  const { lane, bar } = chosen
  const left = Math.max(LEFT, xOf(bar.from))
  pen.lineWidth = 2
  if (bar.to >= from) pen.strokeRect(left - 1, TOP + lane * LANE + 2, xOf(bar.to) - left + 2, LANE - 4)
}

function show(start: number, length: number): void {
  const shown = Math.min(end, Math.max(10, length))
  from = Math.max(0, Math.min(start, end - shown))
  to = from + shown
  draw()
}

const zoom = (factor: number, at: number): void => show(at - (at - from) * factor, (to - from) * factor)

function choose(lane: number, wanted: number): void {
  if (!lanes[lane]) return
  const { name, bars } = lanes[lane]
  const index = Math.max(0, Math.min(wanted, bars.length - 1))
  const { bar } = (chosen = { lane, index, bar: bars[index] as Bar })
  const parts = bar.parts.map((part) => `${kinds[part.kind][0]}: ${part.text}, ${format(part.to - part.from)}`)
  const when = `${name}, from ${format(bar.from)} for ${format(bar.to - bar.from)}`
  element('#details').textContent = [bar.text, when, ...parts, bar.error].filter(Boolean).join('\n')
  if (bar.to < from || bar.from > to) show(bar.from - (to - from) / 2, to - from)
  else draw()
}

const barAt = (lane: number, time: number): number => lanes[lane]?.bars.findLastIndex((bar) => bar.from <= time) ?? 0

function nextFailure(): void {
  const all = lanes.flatMap(({ bars }, lane) => bars.flatMap((it, at) => (it.kind === 'failed' ? { lane, at } : [])))
  const next = all.find(({ lane, at }) => !chosen || (lane - chosen.lane || at - chosen.index) > 0) ?? all[0]
  if (next) choose(next.lane, next.at)
}

canvas.onkeydown = (event): void => {
  const { lane, index } = chosen ?? { lane: 0, index: -1 }
  const time = chosen?.bar.from ?? (from + to) / 2
  const actions: Record<string, () => void> = {
    ArrowRight: () => choose(lane, index + 1),
    ArrowLeft: () => choose(lane, index - 1),
    ArrowDown: () => choose(lane + 1, barAt(lane + 1, time)),
    ArrowUp: () => choose(lane - 1, barAt(lane - 1, time)),
    Home: () => choose(lane, 0),
    End: () => choose(lane, Infinity),
    '+': () => zoom(0.5, time),
    '=': () => zoom(0.5, time),
    '-': () => zoom(2, time),
    0: () => show(0, end),
    f: nextFailure,
  }
  const action = actions[event.key] ?? actions[event.key.toLowerCase()]
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return
  event.preventDefault()
  action()
}
canvas.onpointermove = ({ offsetX, offsetY, buttons, movementX }): void => {
  const lane = Math.floor((offsetY - TOP) / LANE)
  const index = barAt(lane, timeAt(offsetX + 1))
  if (buttons) show(from - (movementX / width()) * (to - from), to - from)
  else if (offsetX >= LEFT && Number(lanes[lane]?.bars[index]?.to) >= timeAt(offsetX - 1)) choose(lane, index)
}
canvas.onwheel = (event): void => {
  if (!event.ctrlKey && !event.metaKey) return
  event.preventDefault()
  zoom(event.deltaY > 0 ? 1.25 : 0.8, timeAt(event.offsetX))
}
onresize = draw
draw()
