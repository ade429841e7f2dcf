// Run settings: from `configure`, then from the environment.
import { checkOptions, FLAG, oneOf, rule, TEXTS, TIME_LIMIT, type Rules } from '../container/declare/options'
import { DefinitionError } from '../container/errors'
import { CallSite } from '../platform/source/call-site'
import { evaluatingModule, withoutEvicted, type EvaluatedModule } from '../platform/source/evaluating-module'

/** The settings that a container needs. */
export interface ContainerSettings {
  /** The active profiles. `SCENARIO_SCOPE_PROFILES`, a comma-separated list, takes their place when it is set. */
  profiles?: string | readonly string[]
  /** YAML, JSON, `.properties` and `.env` files, relative to the working directory. Later ones win. One that begins with `optional:` may be missing. */
  properties?: string | readonly string[]
  /** How long the beans of one step, or the eager ones of one scope, may take to start, in milliseconds or -1. The default is 60,000. */
  startTimeout?: number
  /** How long one disposer may take, in milliseconds or -1. The default is 10,000. */
  disposeTimeout?: number
}

/** The argument of `configure`. */
export interface Settings extends ContainerSettings {
  /** Looks for what each scenario left behind. `SCENARIO_SCOPE_AUDIT` wins when it is set. The default is `off`. */
  audit?: 'off' | 'warn' | 'fail' | 'strict'
  /** What scenarios may change: paths as findings print them, or names of environment variables and globals. `*` is any text. */
  auditIgnore?: string | readonly string[]
  /** Whether to undo what each scenario left behind. `SCENARIO_SCOPE_RESTORE` wins when it is set. The default is `false`. */
  restore?: boolean
  /** Whether reports say how long beans and locks took. `SCENARIO_SCOPE_TIMINGS` wins when it is set. The default is `false`. */
  timings?: boolean
  /** Whether a failed scenario's `StoryContext` is attached to the report. The default is `true`. */
  attachStoryContext?: boolean
  /**
   * Whether a failed step gets the attachment "What happened". The default is `true`, unless `attachStoryContext` is `false`.
   * `bodiesFrom` names the hosts besides loopback whose HTTP bodies are shown, where `*` is any text.
   */
  evidence?:
    | boolean
    | {
        /** Host names, such as `*.example.com`. */
        bodiesFrom: string | readonly string[]
      }
  /** Whether SIGINT, SIGTERM and SIGHUP dispose all beans before they end the run. The default is `true`. */
  handleSignals?: boolean
}

/** @internal */
export const CONTAINER_RULES: Rules = {
  profiles: TEXTS,
  properties: TEXTS,
  startTimeout: TIME_LIMIT,
  disposeTimeout: TIME_LIMIT,
}

/** @internal */
export const configured = { settings: {} as Settings }

let calls: { readonly settings: Settings; readonly module: EvaluatedModule | undefined }[] = []

const AUDIT_MODE = oneOf('off', 'warn', 'fail', 'strict')
const EVIDENCE = rule(
  "true, false or { bodiesFrom: ['*.example.com'] }, with host names that have no scheme or port",
  (value) => {
    const { bodiesFrom, ...others } = Object(value) as { bodiesFrom?: string | string[] }
    const isHost = (name: string): boolean => !/\/|^[^:]*:\d+$/.test(name)
    return (
      FLAG.accepts(value) ||
      (TEXTS.accepts(bodiesFrom) && listOf(bodiesFrom).every(isHost) && Object.keys(others).length === 0)
    )
  },
)

/**
 * Changes the settings of the run. Call it from a support file. A later call replaces the settings that it names.
 *
 * @example
 * ```ts
 * import { configure } from 'cucumber-scenario-scope'
 *
 * configure({ properties: 'test.yaml', audit: 'warn' })
 * ```
 */
export function configure(settings: Settings): void {
  const rules = {
    ...CONTAINER_RULES,
    audit: AUDIT_MODE,
    auditIgnore: TEXTS,
    restore: FLAG,
    timings: FLAG,
    attachStoryContext: FLAG,
    evidence: EVIDENCE,
    handleSignals: FLAG,
  }
  checkOptions('configure', new CallSite(configure), settings, rules)
  Object.assign(configured.settings, settings)
  calls.push({ settings: { ...settings }, module: evaluatingModule() })
}

/** @internal */
export function forgetEvictedSettings(): void {
  calls = withoutEvicted(calls)
  configured.settings = Object.assign({}, ...calls.map(({ settings }) => settings)) as Settings
}

/** @internal */
export function activeProfiles(given: ContainerSettings['profiles']): string[] {
  const namesIn = (setting: ContainerSettings['profiles']): string[] =>
    listOf(setting)
      .flatMap((names) => names.split(',').map((name) => name.trim()))
      .filter(Boolean)
  if (given !== undefined) return namesIn(given)
  const listed = namesIn(process.env.SCENARIO_SCOPE_PROFILES)
  return listed.length > 0 ? listed : namesIn(configured.settings.profiles)
}

/** @internal */
export function auditMode(): NonNullable<Settings['audit']> {
  const mode = process.env.SCENARIO_SCOPE_AUDIT?.trim() || (configured.settings.audit ?? 'off')
  if (AUDIT_MODE.accepts(mode)) return mode as NonNullable<Settings['audit']>
  throw new DefinitionError(`SCENARIO_SCOPE_AUDIT is ${JSON.stringify(mode)}.`, `set it to ${AUDIT_MODE.expected}.`)
}

/** @internal `undefined` where evidence is turned off. */
export function evidenceSettings(): { bodiesFrom: string[] } | undefined {
  const { attachStoryContext = true, evidence = attachStoryContext } = configured.settings
  if (!evidence) return undefined
  return { bodiesFrom: evidence === true ? [] : listOf(evidence.bodiesFrom) }
}

/** @internal */
export function wantsPause(): boolean {
  const text = process.env.SCENARIO_SCOPE_PAUSE?.trim()
  if (!text || text === 'failure') return text === 'failure'
  throw new DefinitionError(
    `SCENARIO_SCOPE_PAUSE is ${JSON.stringify(text)}.`,
    "set it to 'failure', or leave it empty.",
  )
}

/** @internal */
export function isSwitchedOn(setting: 'restore' | 'timings'): boolean {
  const variable = `SCENARIO_SCOPE_${setting.toUpperCase()}`
  const text = process.env[variable]?.trim()
  if (!text) return configured.settings[setting] ?? false
  if (/^(true|1|false|0)$/i.test(text)) return /^(true|1)$/i.test(text)
  throw new DefinitionError(`${variable} is ${JSON.stringify(text)}.`, 'set it to true or false.')
}

/** @internal */
export function listOf(setting: string | readonly string[] | undefined): string[] {
  return [setting ?? []].flat()
}
