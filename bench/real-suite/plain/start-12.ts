// Cucumber 12 runs no hook in the coordinator, so a script starts the shop around the run.
import { loadConfiguration, runCucumber } from '@cucumber/cucumber/api'
import { startShop } from '../shop/shop'

startShop().then(async (stop) => {
  try {
    const { runConfiguration } = await loadConfiguration({
      file: 'plain/cucumber.cjs',
      provided: process.argv.slice(2),
    })
    process.exitCode = (await runCucumber(runConfiguration)).success ? 0 : 1
  } finally {
    await stop()
  }
})
