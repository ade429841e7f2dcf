// Turns Cucumber's messages into a report, and keeps nothing of those that it has no use for.
import type { runCucumber } from '@cucumber/cucumber/api'
import { spansIn, TIMINGS_MEDIA_TYPE } from '../../scenario/timings'
import { ordinalCounter } from '../balance/identity'
import type { ReportedAttempt, ReportedCall, Report, ReportedRunHook, ReportedScenario } from './model'

export type Envelope = Parameters<NonNullable<Parameters<typeof runCucumber>[2]>>[0]
type Message<Type extends keyof Envelope> = NonNullable<Envelope[Type]>
type PlannedCall = Pick<ReportedCall, 'kind' | 'text' | 'definition' | 'definitionId' | 'args'>

interface Running {
  readonly attempt: ReportedAttempt
  readonly planned: ReadonlyMap<string, PlannedCall>
}

const KEPT_OF_AN_ERROR = 600
const NO_ARGUMENTS: readonly string[] = []
const FAILURES = ['FAILED', 'UNDEFINED', 'AMBIGUOUS', 'PENDING']

/** A slice would keep the whole text in memory. */
const beginningOf = (error: string): string => Buffer.from(error.slice(0, KEPT_OF_AN_ERROR)).toString()

export class ReportBuilder {
  readonly report: Report = { scenarios: [], attempts: [], planned: [], runHooks: [], end: 0, isComplete: false }
  readonly #ordinalOf = ordinalCounter()
  readonly #ordinalOfCode = ordinalCounter()
  /** Each of these is by Cucumber's id. */
  readonly #lines = new Map<string, number>()
  readonly #code = new Map<string, { name: string; place: string; id: string; type?: string | undefined }>()
  readonly #pickles = new Map<string, { readonly scenario: ReportedScenario; readonly stepIds: readonly string[] }>()
  readonly #testCases = new Map<string, { readonly scenario: ReportedScenario; readonly planned: Running['planned'] }>()
  readonly #running = new Map<string, Running>()
  readonly #runHooks = new Map<string, ReportedRunHook>()

  scenarioOf(pickleId: string): ReportedScenario | undefined {
    return this.#pickles.get(pickleId)?.scenario
  }

  attemptOf(testCaseStartedId: string): ReportedAttempt | undefined {
    return this.#running.get(testCaseStartedId)?.attempt
  }

  read(message: Envelope): void {
    const { report } = this
    const code = message.stepDefinition ?? message.hook
    if (code) {
      const { uri, location } = code.sourceReference
      const place = `${uri}:${location?.line}`
      const name = message.stepDefinition?.pattern.source ?? message.hook?.name ?? ''
      const id = `${place} ${name} ${this.#ordinalOfCode({ uri: place, name })}`
      this.#code.set(code.id, { name, place, id, type: message.hook?.type })
    } else if (message.gherkinDocument) this.#readDocument(message.gherkinDocument)
    else if (message.pickle) this.#readPickle(message.pickle)
    else if (message.testCase) this.#plan(message.testCase)
    else if (message.testCaseStarted) this.#begin(message.testCaseStarted)
    else if (message.testStepStarted) this.#beginCall(message.testStepStarted)
    else if (message.testStepFinished) this.#endCall(message.testStepFinished)
    else if (message.testCaseFinished) this.#end(message.testCaseFinished)
    else if (message.attachment?.mediaType === TIMINGS_MEDIA_TYPE) this.#readTimings(message.attachment)
    else if (message.testRunHookStarted) this.#beginRunHook(message.testRunHookStarted)
    else if (message.testRunHookFinished) this.#endRunHook(message.testRunHookFinished)
    else if (message.meta) report.version ??= message.meta.implementation?.version
    else if (message.testRunStarted) report.start ??= this.#timeOf(message.testRunStarted)
    else if (message.testRunFinished) this.#endRun(message.testRunFinished)
  }

  #beginRunHook(message: Message<'testRunHookStarted'>): void {
    const { name = '', place: definition = '', type } = this.#code.get(message.hookId) ?? {}
    const [start, worker] = [this.#timeOf(message), message.workerId ?? '']
    const kind = type === 'AFTER_TEST_RUN' ? 'AfterAll' : 'BeforeAll'
    const hook: ReportedRunHook = { kind, name, definition, worker, start, end: start, isFinished: false }
    this.report.runHooks.push(hook)
    this.#runHooks.set(message.id, hook)
  }

  #endRunHook(message: Message<'testRunHookFinished'>): void {
    const hook = this.#runHooks.get(message.testRunHookStartedId)
    if (!hook) return
    ;[hook.end, hook.isFinished] = [this.#timeOf(message), true]
    if (message.result.status === 'FAILED') hook.message = beginningOf(message.result.message ?? '')
    this.report.problem ??= hook.message
  }

  #endRun(message: Message<'testRunFinished'>): void {
    Object.assign(this.report, { end: this.#timeOf(message), isComplete: true, success: message.success })
    this.report.problem ??= message.exception?.message
  }

  #readDocument({ feature }: Message<'gherkinDocument'>): void {
    for (const { scenario } of feature?.children.flatMap((child) => child.rule?.children ?? [child]) ?? []) {
      const nodes = scenario ? [scenario, ...scenario.examples.flatMap(({ tableBody }) => tableBody)] : []
      for (const { id, location } of nodes) this.#lines.set(id, location.line)
    }
  }

  #readPickle(pickle: Message<'pickle'>): void {
    const { id, uri, name, steps, astNodeIds } = pickle
    const tags = pickle.tags.map((tag) => tag.name)
    const line = this.#lines.get(astNodeIds.at(-1) ?? '') ?? 0
    const outlineLine = astNodeIds.length > 1 ? this.#lines.get(astNodeIds[0] as string) : undefined
    const [ordinal, texts] = [this.#ordinalOf(pickle), steps.map(({ text }) => text)]
    const scenario = { uri, line, outlineLine, name, ordinal, steps: texts, tags }
    this.report.scenarios.push(scenario)
    this.#pickles.set(id, { scenario, stepIds: steps.map((step) => step.id) })
  }

  #plan({ id, pickleId, testSteps }: Message<'testCase'>): void {
    const pickle = this.#pickles.get(pickleId)
    if (!pickle) return
    const { scenario, stepIds } = pickle
    const planned = testSteps.map((step): [string, PlannedCall] => {
      const code = this.#code.get(step.hookId ?? step.stepDefinitionIds?.[0] ?? '')
      const defined = { definition: code?.place ?? '', definitionId: code?.id ?? '' }
      if (!step.pickleStepId) return [step.id, { kind: 'hook', text: code?.name ?? '', ...defined, args: NO_ARGUMENTS }]
      const args = step.stepMatchArgumentsLists?.[0]?.stepMatchArguments.flatMap(({ group }) => group.value ?? [])
      const text = scenario.steps[stepIds.indexOf(step.pickleStepId)] ?? ''
      return [step.id, { kind: 'step', text, ...defined, args: args?.length ? args : NO_ARGUMENTS }]
    })
    this.report.planned.push(scenario)
    this.#testCases.set(id, { scenario, planned: new Map(planned) })
  }

  #begin(message: Message<'testCaseStarted'>): void {
    const testCase = this.#testCases.get(message.testCaseId)
    if (!testCase) return
    const { scenario, planned } = testCase
    const start = this.#timeOf(message)
    const begun = { scenario, worker: message.workerId ?? '', number: message.attempt, start }
    const attempt: ReportedAttempt = { ...begun, end: start, isFinished: false, status: 'passed', calls: [] }
    this.report.attempts.push(attempt)
    this.#running.set(message.id, { attempt, planned })
  }

  #beginCall(message: Message<'testStepStarted'>): void {
    const running = this.#running.get(message.testCaseStartedId)
    const planned = running?.planned.get(message.testStepId)
    if (!running || !planned) return
    const { kind, text, definition, definitionId, args } = planned
    const start = (running.attempt.end = this.#timeOf(message))
    running.attempt.calls.push({ kind, text, definition, definitionId, args, start, end: start, status: 'UNKNOWN' })
  }

  #endCall(message: Message<'testStepFinished'>): void {
    const attempt = this.attemptOf(message.testCaseStartedId)
    const call = attempt?.calls.at(-1)
    if (!attempt || !call) return
    const { status, message: error } = message.testStepResult
    call.end = attempt.end = this.#timeOf(message)
    call.status = status
    if (FAILURES.includes(status)) {
      attempt.status = 'failed'
      attempt.message ??= beginningOf(error ?? `The ${call.kind} "${call.text}" is ${status.toLowerCase()}.`)
    } else if (status !== 'PASSED' && attempt.status === 'passed') attempt.status = 'skipped'
  }

  #end(message: Message<'testCaseFinished'>): void {
    const attempt = this.attemptOf(message.testCaseStartedId)
    if (attempt) [attempt.end, attempt.isFinished] = [this.#timeOf(message), true]
    this.#running.delete(message.testCaseStartedId)
  }

  #readTimings({ testCaseStartedId, body, contentEncoding }: Message<'attachment'>): void {
    const attempt = this.attemptOf(testCaseStartedId ?? '')
    if (attempt) attempt.spans = spansIn(contentEncoding === 'BASE64' ? Buffer.from(body, 'base64').toString() : body)
  }

  #timeOf({ timestamp }: { readonly timestamp: { readonly seconds: number; readonly nanos: number } }): number {
    const time = Number(timestamp.seconds) * 1000 + timestamp.nanos / 1e6
    this.report.end = Math.max(this.report.end, time)
    return time
  }
}
