// What all the benchmarks share: alternating order, medians and their spread.

/** Interpolates, because rounding to a neighbour would make the spread of a few rounds lopsided. */
function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b)
  const position = (sorted.length - 1) * share
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]]
  return below + (above - below) * (position % 1)
}

const median = (values) => quantile(values, 0.5)

/** The median, and the range of the middle half. */
function describe(values, digits = 2) {
  const [middle, low, high] = [0.5, 0.25, 0.75].map((share) => quantile(values, share).toFixed(digits))
  return `${middle} (${low}–${high})`
}

/** The names in the order of each round. The first round only warms up. */
function* turns(contenders, rounds) {
  const names = Object.keys(contenders)
  for (let round = 0; round <= rounds; round++) {
    for (const name of round % 2 ? names : names.toReversed()) yield { name, counts: round > 0 }
  }
}

function alternate(contenders, rounds) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]))
  for (const { name, counts } of turns(contenders, rounds)) {
    const result = contenders[name]()
    if (counts) results[name].push(result)
  }
  return results
}

/** Each contender does its work `repeats` times and returns how often the result was right. Prints the time for one. */
async function race(contenders, { repeats, unit, rounds = 15 }) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]))
  for (const { name, counts } of turns(contenders, rounds)) {
    const started = performance.now()
    const correct = await contenders[name](repeats)
    if (counts) times[name].push(((performance.now() - started) / repeats) * { ms: 1, µs: 1e3, ns: 1e6 }[unit])
    if (correct !== repeats) throw new Error(`${name} was right ${correct} times out of ${repeats}.`)
  }
  for (const [name, values] of Object.entries(times)) row(process.env.BENCH_LABEL, name, `${describe(values)} ${unit}`)
}

function row(...cells) {
  console.log(`| ${cells.join(' | ')} |`)
}

module.exports = { alternate, describe, median, race, row }
