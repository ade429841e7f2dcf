// What trials cannot do without Cucumber's plugins.
import { CUCUMBER } from '../../cucumber/internals/version'

export function whatIsMissed(): string[] {
  if (CUCUMBER.hasPlugins) return []
  return [
    `${CUCUMBER.name} runs scenarios only in the order of their files, and each once. So a scenario that fails after ` +
      'a later one, or when it is run twice, is missed, and each overlap takes a process. Upgrade to 12.5 for those.',
  ]
}
