// How the time to declare a pool grows with its list, in which each value must differ from all the others.
const { definePool } = require('cucumber-scenario-scope/pool')
const { describe, row } = require('./measure.cjs')

const settings = Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`key${index}`, { index }]))
const KINDS = {
  texts: (index) => `user${index}`,
  objects: (index) => ({ name: `user${index}`, password: 'secret' }),
  'objects that differ deep inside': (index) => ({ settings, roles: [new Map([['id', { at: new Date(index) }]])] }),
  'objects that differ in a function': (index) => ({ logIn: () => index }),
  instances: (index) => new URL(`http://localhost/${index}`),
}

for (const [kind, make] of Object.entries(KINDS)) {
  const cells = [500, 5000, 50_000].map((count) => {
    const values = Array.from({ length: count }, (_, index) => make(index))
    const times = Array.from({ length: 3 }, () => {
      const started = performance.now()
      definePool({ values })
      return performance.now() - started
    })
    return `${count}: ${describe(times, 1)} ms`
  })
  row(process.env.BENCH_LABEL, kind, ...cells)
}
