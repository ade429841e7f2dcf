// What runs in the timeline's page. It draws on a canvas, because an element for each of 20,000 scenarios would crawl.
// Users' text only ever goes into `textContent`.
export const TIMELINE_SCRIPT = String.raw`
const { kinds, lanes, end, summary } = JSON.parse(document.getElementById('data').textContent)
const canvas = document.querySelector('canvas')
const details = document.getElementById('details')
const pen = canvas.getContext('2d')
const [LEFT, TOP, LANE, FAILED] = [140, 22, 28, 1]
let [from, to] = [0, end]
let chosen
document.querySelector('pre').textContent = summary

const width = () => canvas.clientWidth - LEFT
const xOf = (time) => LEFT + ((time - from) / (to - from)) * width()
const timeAt = (x) => from + ((x - LEFT) / width()) * (to - from)
const format = (ms) => (ms < 1000 ? Math.round(ms) + ' ms' : Number((ms / 1000).toFixed(3)) + ' s')

function box(item, top, height, least) {
  if (item.to < from || item.from > to) return
  const [left, right] = [Math.max(LEFT, xOf(item.from)), Math.min(LEFT + width(), xOf(item.to))]
  pen.fillStyle = kinds[item.kind][1]
  pen.fillRect(left, top, Math.max(least, right - left - (right - left > 3 ? 1 : 0)), height)
}

function draw() {
  const height = TOP + lanes.length * LANE
  canvas.style.height = height + 'px'
  canvas.width = canvas.clientWidth * devicePixelRatio
  canvas.height = height * devicePixelRatio
  pen.scale(devicePixelRatio, devicePixelRatio)
  pen.font = '12px system-ui, sans-serif'
  const rough = Math.max(1, (to - from) / 8)
  const tick = [1, 2, 5, 10].map((it) => it * 10 ** Math.floor(Math.log10(rough))).find((it) => it >= rough)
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
    for (const bar of bars) if (bar.kind === FAILED) box(bar, top, 12, 3)
  })
  if (!chosen) return
  const bar = lanes[chosen.lane].bars[chosen.bar]
  const left = Math.max(LEFT, xOf(bar.from))
  pen.lineWidth = 2
  if (bar.to >= from) pen.strokeRect(left - 1, TOP + chosen.lane * LANE + 2, xOf(bar.to) - left + 2, LANE - 4)
}

function show(start, length) {
  const shown = Math.min(end, Math.max(10, length))
  from = Math.max(0, Math.min(start, end - shown))
  to = from + shown
  draw()
}

const zoom = (factor, centre) => show(centre - (centre - from) * factor, (to - from) * factor)

function choose(lane, index) {
  if (!lanes[lane]) return
  const { name, bars } = lanes[lane]
  chosen = { lane, bar: Math.max(0, Math.min(index, bars.length - 1)) }
  const bar = bars[chosen.bar]
  const parts = bar.parts.map((part) => kinds[part.kind][0] + ': ' + part.text + ', ' + format(part.to - part.from))
  const when = name + ', from ' + format(bar.from) + ' for ' + format(bar.to - bar.from)
  details.textContent = [bar.text, when, ...parts, bar.error].filter(Boolean).join('\n')
  if (bar.to < from || bar.from > to) show(bar.from - (to - from) / 2, to - from)
  else draw()
}

const barAt = (lane, time) => lanes[lane]?.bars.findLastIndex((bar) => bar.from <= time) ?? 0

function nextFailure() {
  const all = lanes.flatMap(({ bars }, lane) => bars.flatMap((it, bar) => (it.kind === FAILED ? [{ lane, bar }] : [])))
  const next = all.find(({ lane, bar }) => !chosen || (lane - chosen.lane || bar - chosen.bar) > 0) ?? all[0]
  if (next) choose(next.lane, next.bar)
}

canvas.onkeydown = (event) => {
  const { lane, bar } = chosen ?? { lane: 0, bar: -1 }
  const time = lanes[lane]?.bars[bar]?.from ?? (from + to) / 2
  const action = {
    ArrowRight: () => choose(lane, bar + 1),
    ArrowLeft: () => choose(lane, bar - 1),
    ArrowDown: () => choose(lane + 1, barAt(lane + 1, time)),
    ArrowUp: () => choose(lane - 1, barAt(lane - 1, time)),
    Home: () => choose(lane, 0),
    End: () => choose(lane, Infinity),
    '+': () => zoom(0.5, time),
    '=': () => zoom(0.5, time),
    '-': () => zoom(2, time),
    0: () => show(0, end),
    f: nextFailure,
    F: nextFailure,
  }[event.key]
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return
  event.preventDefault()
  action()
}
canvas.onpointermove = ({ offsetX, offsetY, buttons, movementX }) => {
  const lane = Math.floor((offsetY - TOP) / LANE)
  const index = barAt(lane, timeAt(offsetX + 1))
  if (buttons) show(from - (movementX / width()) * (to - from), to - from)
  else if (offsetX >= LEFT && lanes[lane]?.bars[index]?.to >= timeAt(offsetX - 1)) choose(lane, index)
}
canvas.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return
  event.preventDefault()
  zoom(event.deltaY > 0 ? 1.25 : 0.8, timeAt(event.offsetX))
}
onresize = draw
draw()
`
