// Words the findings of one scenario, and sums up those of a run that were only warned of.
import { count, numbered } from '../../container/errors'
import { AuditError } from '../errors'
import { FIXES, generalized, type Finding } from './finding'

export interface Reported {
  readonly kind: Finding['kind']
  readonly path: string
  /** With whether it was undone. */
  readonly text: string
}

/** One leak, however many scenarios repeat it. Plain data, because workers send theirs to the coordinator. */
export interface Tally {
  readonly kind: Finding['kind']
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
  return new AuditError(`The audit found what ${scenario} left behind:\n${numbered(lines)}`, [...fixes].join('\nFix: '))
}

export class Summary {
  readonly #tallies = new Map<string, Tally>()

  get tallies(): Tally[] {
    return [...this.#tallies.values()]
  }

  addScenario(scenario: string, findings: readonly Reported[]): void {
    const distinct = new Map(findings.map((finding) => [keyOf(finding.text), finding]))
    this.add([...distinct.values()].map(({ kind, text }) => ({ kind, text, count: 1, firstScenarios: [scenario] })))
  }

  add(tallies: readonly Tally[]): void {
    for (const tally of tallies) {
      const key = keyOf(tally.text)
      const known = this.#tallies.get(key)
      if (!known && this.#tallies.size < MAX_TALLIES) this.#tallies.set(key, tally)
      if (!known) continue
      known.count += tally.count
      if (known.text !== tally.text) known.text = key
      known.firstScenarios.push(...tally.firstScenarios.slice(0, SCENARIOS_SHOWN - known.firstScenarios.length))
    }
  }

  /** Most frequent first. `undefined` if there is nothing to say. */
  render(): string | undefined {
    const tallies = this.tallies.sort((one, other) => other.count - one.count)
    if (tallies.length === 0) return undefined
    const entries = tallies.slice(0, TALLIES_SHOWN).map(({ kind, text, count: times, firstScenarios }) => {
      const scenarios = firstScenarios.map((label) => label.replace(/^the scenario /, '')).join(', ')
      return `${text}\nIn ${count(times, 'scenario')}: ${scenarios}${times > firstScenarios.length ? ', …' : ''}\nFix: ${FIXES[kind]}`
    })
    const rest =
      tallies.length > TALLIES_SHOWN
        ? `\nThe ${tallies.length - TALLIES_SHOWN} rarer ones are in their scenarios' reports.`
        : ''
    return `The audit found ${count(tallies.length, 'leak')}:\n${numbered(entries)}${rest}`
  }
}

/** The first scenario adds what the later ones change. */
function keyOf(text: string): string {
  return generalized(text).replace(/ was (added|removed)\b/, ' was changed')
}
