// SCENARIO_SCOPE_SHARD is read by the plugin /balance alone. Without the plugin, every shard would run the whole suite.
import { warn } from '../platform/process/warn'

/** On the global object, because Cucumber may find the plugin in another copy of this package. */
const WAS_READ = Symbol.for('cucumber-scenario-scope.shard')

export function readShardVariable(environment: NodeJS.ProcessEnv): string | undefined {
  Reflect.set(globalThis, WAS_READ, true)
  return environment.SCENARIO_SCOPE_SHARD?.trim()
}

/** Call while the support code loads, since Cucumber has started its plugins by then. */
export function warnOfUnreadShard(): void {
  const shard = process.env.SCENARIO_SCOPE_SHARD?.trim()
  if (!shard || WAS_READ in globalThis) return
  warn(
    `SCENARIO_SCOPE_SHARD is ${shard}, but the plugin that reads it is not loaded, so no scenario is left to another shard.\n` +
      'Fix: add `--plugin cucumber-scenario-scope/balance`, which needs Cucumber 12.5, or unset the variable.',
  )
}
