// A step that only waits, and a stopwatch around the function that Cucumber asks which scenario comes next.
const { setTimeout: sleep } = require('node:timers/promises')
const { Given, supportCodeLibraryBuilder: builder } = require('@cucumber/cucumber')
require('cucumber-scenario-scope/register')

Given('wait {int}', (time) => time > 0 && sleep(time))

if (!process.env.CUCUMBER_WORKER_ID) {
  const { finalize } = builder
  let choosing = 0
  builder.finalize = (...args) => {
    const library = finalize.apply(builder, args)
    const { parallelCanAssign } = library
    library.parallelCanAssign = (pickle, running) => {
      const started = performance.now()
      const answer = parallelCanAssign(pickle, running)
      choosing += performance.now() - started
      return answer
    }
    return library
  }
  process.on('exit', () => console.log(`choosing ${choosing}`))
}
