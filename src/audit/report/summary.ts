// Words the findings of one scenario, and sums up those of a run.
import { count, numbered } from '../../container/errors'
import { AuditError } from '../errors'
import { FIXES, generalized, isWithin, type AuditFinding } from './finding'

export interface Reported {
  readonly kind: AuditFinding['kind']
  readonly path: string
  readonly optOut?: string | undefined
  /** With whether it was undone. */
  readonly text: string
}

/** One leak, however many scenarios repeat it. Plain data, because workers send theirs to the coordinator. */
export interface Tally {
  /** An `entry` of `auditIgnore` has its text, and a count if it has matched. */
  readonly kind: AuditFinding['kind'] | 'entry'
  readonly optOut?: string
  text: string
  count: number
  readonly firstScenarios: string[]
}

const MAX_PER_ROOT = 10
const SCENARIOS_SHOWN = 3
/** Paths may hold keys that never repeat. */
const MAX_TALLIES = 1000
const TALLIES_SHOWN = 50

export function auditError(scenario: string, findings: readonly Reported[]): AuditError {
  const byRoot = new Map<string, Set<string>>()
  for (const { kind, path, text } of findings) {
    const root = kind === 'bean' || kind === 'variable' ? (path.split(/[.[]/, 1)[0] as string) : text
    byRoot.set(root, (byRoot.get(root) ?? new Set()).add(text))
  }
  const lines = [...byRoot].flatMap(([root, texts]) => {
    const shown = [...texts]
    const rest = shown.splice(MAX_PER_ROOT)
    return rest.length > 0
      ? [...shown, `${root} has ${rest.length} more changes${/ \([^(]*\)(: .*)?$/.exec(rest[0] as string)?.[0] ?? ''}`]
      : shown
  })
  const fixes = new Set(findings.map(({ kind }) => FIXES[kind]))
  const error = new AuditError(
    `The audit found what ${scenario} left behind:\n${numbered(lines)}`,
    [...fixes].join('\nFix: '),
  )
  // Its frames would all be ours.
  return Object.assign(error, { stack: `${error.name}: ${error.message}` })
}

export class Summary {
  readonly #tallies = new Map<string, Tally>()

  get tallies(): Tally[] {
    return [...this.#tallies.values()]
  }

  addScenario(scenario: string, findings: readonly Reported[]): void {
    const tallies = findings.map(({ kind, text, path, optOut = path }): Tally => {
      return { kind, text, optOut: generalized(optOut), count: 1, firstScenarios: [scenario] }
    })
    this.add([...new Map(tallies.map((tally) => [keyOf(tally), tally])).values()])
  }

  add(tallies: readonly Tally[]): void {
    for (const tally of tallies) {
      const key = keyOf(tally)
      const known = this.#tallies.get(key)
      if (!known && this.#tallies.size < MAX_TALLIES) this.#tallies.set(key, tally)
      if (!known) continue
      known.count += tally.count
      if (known.text !== tally.text) known.text = generalText(tally.text)
      known.firstScenarios.push(...tally.firstScenarios.slice(0, SCENARIOS_SHOWN - known.firstScenarios.length))
    }
  }

  /** Most frequent first. `undefined` if there is nothing to say. */
  render(): string | undefined {
    const unmatched = this.tallies
      .filter((it) => it.kind === 'entry' && it.count === 0)
      .map(({ text }) => literal(text))
    const unused = `These entries of auditIgnore matched nothing in this run: ${unmatched.join(', ')}.`
    return [this.#renderLeaks(), unmatched.length > 0 && unused].filter(Boolean).join('\n') || undefined
  }

  #renderLeaks(): string | undefined {
    const tallies = this.tallies.filter(({ kind }) => kind !== 'entry').sort((one, other) => other.count - one.count)
    if (tallies.length === 0) return undefined
    const paths = [...new Set(tallies.map(({ optOut = '' }) => optOut))].sort()
    const optOuts = paths.filter((path) => !paths.some((outer) => outer !== path && isWithin(path, outer))).map(literal)
    const entries = tallies.slice(0, TALLIES_SHOWN).map(({ kind, text, count: times, firstScenarios }) => {
      const scenarios = firstScenarios.map((label) => label.replace(/^the scenario /, '')).join(', ')
      return `${text}\nIn ${count(times, 'scenario')}: ${scenarios}${times > firstScenarios.length ? ', …' : ''}\nFix: ${FIXES[kind as AuditFinding['kind']]}`
    })
    const rest =
      tallies.length > TALLIES_SHOWN
        ? `\nThe ${tallies.length - TALLIES_SHOWN} rarer ones are in their scenarios' reports.`
        : ''
    return `The audit found ${count(tallies.length, 'leak')}:\n${numbered(entries)}${rest}\nTo keep these as they are, and hear only of new ones, add to configure():\nauditIgnore: [${optOuts.join(', ')}]`
  }
}

/** Computed keys may never repeat, so those that one entry would cover count as one. */
function keyOf({ kind, text, optOut = '' }: Tally): string {
  if (kind === 'entry') return `entry ${text}`
  const general = generalText(text)
  return general.startsWith(`${optOut} `) ? general : `${optOut} ${general.replace(/^.*? was changed/s, '')}`
}

/** The first scenario adds what the later ones change. */
function generalText(text: string): string {
  return generalized(text).replace(/ was (added|removed)\b/, ' was changed')
}

function literal(text: string): string {
  const json = JSON.stringify(text)
  return /['"]/.test(text) ? json : `'${json.slice(1, -1)}'`
}
