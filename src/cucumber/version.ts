// Cucumber's behaviour differs between the versions that we support.
import { version } from '@cucumber/cucumber'

export function cucumberIsAtLeast(major: number, minor: number = 0): boolean {
  const [actualMajor = 0, actualMinor = 0] = version.split('.').map(Number)
  return actualMajor > major || (actualMajor === major && actualMinor >= minor)
}
