// How the cost grows with the number of beans, used and unused.
const { createContainer, defineBean, StoryContext, token } = require('cucumber-scenario-scope/container')
const { race } = require('./measure.cjs')

/** One chain of beans, each with a disposer and a proxy. `keys[n]` is n + 1 deep. */
function chain(length) {
  const keys = Array.from({ length }, (_, index) => token(`link ${index}`))
  const useFactory = (_story, depth = 0) => depth + 1
  const include = keys.map((provide, index) =>
    defineBean({
      provide,
      scope: 'scenario',
      inject: [StoryContext, ...keys.slice(Math.max(0, index - 1), index)],
      useFactory,
      dispose() {},
    }),
  )
  return { keys, include }
}

const startUp =
  ({ include }) =>
  (repeats) =>
    Array.from({ length: repeats }, () => createContainer({ include })).length

function scenario({ keys, include }, depth) {
  const root = createContainer({ include })
  return async (repeats) => {
    let correct = 0
    for (let repeat = 0; repeat < repeats; repeat++) {
      const scope = root.createChild('scenario')
      if (scope.get(keys[depth - 1]) === depth) correct++
      await scope.close()
    }
    return correct
  }
}

async function main() {
  const [small, large] = [chain(100), chain(1000)]
  await race(
    { 'start-up with 100 beans': startUp(small), 'start-up with 1,000 beans': startUp(large) },
    { repeats: 20, unit: 'ms' },
  )
  await race(
    { 'a scenario uses 10 of 100': scenario(small, 10), 'a scenario uses 10 of 1,000': scenario(large, 10) },
    { repeats: 2000, unit: 'µs' },
  )
  await race(
    { 'a chain 100 deep': scenario(small, 100), 'a chain 1,000 deep': scenario(large, 1000) },
    { repeats: 50, unit: 'µs' },
  )
}

main()
