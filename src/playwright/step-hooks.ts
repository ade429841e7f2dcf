// Follows the Gherkin steps, to group a trace by them and to show a failure at its step. Cucumber's HTML report folds
// away what an After hook attaches.
import { resolve } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import type { ITestStepHookParameter } from '@cucumber/cucumber'
import { stepsWith, type Token } from '../index'
import type { GherkinStep } from './recorded-context'
import type { ScenarioContexts } from './scenario-contexts'

export function defineStepHooks(contexts: Token<ScenarioContexts>): void {
  const { BeforeStep, AfterStep } = stepsWith({ contexts })
  // Next to the step, before another hook can close a page. Each of their actions has its own time limit.
  const innermost = { order: Number.MAX_SAFE_INTEGER, timeout: -1 }
  BeforeStep(innermost, ({ contexts }, hook) => contexts.enterStep(gherkinStep(hook)))
  AfterStep(innermost, async ({ contexts }, { result }) => {
    await contexts.enterStep(undefined)
    if (result?.status !== 'FAILED' || !contexts.isInUse) return
    removeColours(result, ['message'])
    removeColours(result.exception, ['message', 'stackTrace'])
    await contexts.showPages(true)
  })
}

function gherkinStep({ pickleStep, gherkinDocument, pickle }: ITestStepHookParameter): GherkinStep {
  const step = gherkinDocument.feature?.children
    .flatMap((child) => child.rule?.children ?? [child])
    .flatMap(({ scenario, background }) => (scenario ?? background)?.steps ?? [])
    .find(({ id }) => id === pickleStep.astNodeIds[0])
  return {
    title: `${step?.keyword ?? ''}${pickleStep.text}`,
    location: step && { file: resolve(pickle.uri), line: step.location.line },
  }
}

/** Cucumber reports the very result that it shows to the hook. */
function removeColours<T extends object>(holder: T | undefined, keys: readonly (keyof T)[]): void {
  for (const key of holder ? keys : []) {
    const text = holder?.[key]
    if (typeof text === 'string') Reflect.set(holder as T, key, stripVTControlCharacters(text))
  }
}
