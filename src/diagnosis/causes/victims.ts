// Finds all whom a confirmed cause concerns, so that it is one finding and its fix holds for the whole suite.
// A further victim has to fail in two trials, and pass in their control.
import { CUCUMBER } from '../../cucumber/adapter/version'
import { groupBy } from '../../platform/collections'
import { stepsOf, type ReportedAttempt, type ReportedScenario } from '../report/model'
import { hasPassed, type Outcome } from '../trials/conductor'
import type { Engine } from '../trials/engine'
import { isSameError, isSameFailure, type Failure } from '../trials/failure'
import { nextPoint, sightingsOf, type Meeting } from '../trials/meeting'
import { END, START, type Point } from '../trials/protocol'
import { spoilerOf, type Finding } from './finding'

/** A scenario that makes a certain call, from this point. */
type Use = { readonly scenario: ReportedScenario; readonly point: Point; readonly hasSameText?: boolean }

/** So many scenarios that make the very same call may show no effect, and the others are still taken to have it. */
const MISSED_BY_CHANCE = 3

/** Of each sort, 30 are tried. Without a plugin each would take a process, so only those that have failed are. */
const tried = <T>(items: readonly T[]): T[] => items.slice(0, CUCUMBER.hasPlugins ? 30 : 0)
const scenariosOf = (uses: readonly Use[]): ReportedScenario[] => [...new Set(uses.map(({ scenario }) => scenario))]
/** Chance has a part in a collision within a step. */
const thrice = (meetings: Meeting[]): Meeting[] => meetings.flatMap((it) => (it.together ? [it, it, it] : it))

/** `pending` are other scenarios' failures that have no cause yet. */
export async function addVictims(engine: Engine, finding: Finding, pending: readonly Failure[]): Promise<void> {
  if (finding.kind === 'beside') return ofOverlap(engine, finding, pending)
  if (!('others' in finding) || !CUCUMBER.hasPlugins) return
  const { others, failure, victims, kind } = finding
  const run = async (uses: readonly Use[], before: typeof others, asLateAs: Outcome[] = []): Promise<Outcome[]> => {
    const candidates = scenariosOf(uses).filter((it) => !others.includes(it))
    const [only, lateness] = [candidates.flatMap((it) => [...before, it]), asLateAs.map((it) => it.lateness ?? 0)]
    const outcomes = only.length > 0 ? await engine.sequence(only, lateness) : []
    return outcomes.filter(({ scenario }) => !others.includes(scenario))
  }
  const first = await run([...pending, ...tried(usesOf(engine, failure))], kind === 'after' ? others : [])
  const hits = first.flatMap((it) => it.failure ?? [])
  const withOthers = await run(hits, others)
  const without = await run(hits, [], withOthers)
  const [trial, control] = kind === 'after' ? [withOthers, without] : [without, withOthers]
  victims.push(...hits.filter((hit, at) => isSameFailure(hit, trial[at]?.failure) && hasPassed(control[at])))
}

async function ofOverlap(
  engine: Engine,
  finding: Finding & { kind: 'beside' },
  pending: readonly Failure[],
): Promise<void> {
  const { meeting, failure, victims, writers, readers } = finding
  const [{ heldAt, visitorAt, together }, spoiler] = [meeting, spoilerOf(meeting)]
  const [reading, writing] = [usesOf(engine, failure), usesOf(engine, spoiler)]
  const suffering = groupBy([...pending, ...tried(reading)], (it) => it.scenario).map(([first]) => first)
  const crowd = scenariosOf([...suffering, ...tried(varietyOf(engine))])
  const mayOverlap = await engine.overlapRule([...crowd, ...scenariosOf([failure, spoiler, ...tried(writing)])])
  const asVictim = ({ scenario: held, point }: Use): Meeting => {
    return { ...meeting, held, heldAt: heldAt === START ? START : Math.max(START, heldAt + point - failure.point) }
  }
  const asWriter = ({ scenario, point }: Use, base: Meeting = meeting): Meeting => {
    return { ...base, visitors: [scenario], visitorAt: base.together ? point : nextPoint(scenario, point) }
  }

  // The writer stands once while all others pass by. A victim that has to be held takes a meeting of its own.
  const visitors = crowd.filter((it) => it !== failure.scenario && mayOverlap(spoiler.scenario, it))
  const hasCrowd = CUCUMBER.hasPlugins && !together && visitors.length > 0
  const passing = hasCrowd ? [{ held: spoiler.scenario, heldAt: visitorAt, visitors, visitorAt: END }] : []
  const toBeHeld = heldAt !== START || finding.isBlocked || !hasCrowd ? suffering : []
  const pairs = [...toBeHeld.map(asVictim), ...tried(writing).map((use) => asWriter(use))]
  const allowed = pairs.filter((it) => mayOverlap(it.held, it.visitors[0] as ReportedScenario))
  const { encounters } = await engine.meetings([...passing, ...thrice(allowed)])
  const hits = encounters.flatMap(sightingsOf).filter((hit) => hit.meeting.visitors.length === 1)

  // Victims that spoil a copy of themselves are writers too. One is tried for each text of a failing step.
  const failures = [failure, ...hits.map((hit) => hit.failure)]
  const samples = tried(hits.length > 0 ? groupBy(failures, (it) => it.call?.text) : []).flatMap(([it]) => [
    asWriter(it, { ...asVictim(it), together: false }),
    asWriter(it, { ...asVictim(it), heldAt: it.point, together: true }),
  ])
  // So are those that do the harm with code of their own. One is tried for each sequence of definitions.
  const codeOf = codeOfScenarios(engine)
  const twins = groupBy(scenariosOf(failures), (it) => codeOf.get(it))
  const asSpoilers = tried(together ? [] : twins).flatMap(([visitor]) => {
    const base = [meeting, ...hits.map((hit) => hit.meeting)].find((it) => mayOverlap(it.held, visitor))
    const stops = new Set([visitorAt <= visitor.steps.length ? visitorAt : END, END])
    return base && !writers.has(visitor)
      ? [...stops].map((at) => ({ ...base, visitors: [visitor], visitorAt: at }))
      : []
  })
  const second = await engine.meetings([...hits.map((hit) => hit.meeting), ...thrice(samples), ...asSpoilers])
  const control = await second.control()
  for (const hit of second.encounters.filter((_, at) => hasPassed(control[at]?.held)).flatMap(sightingsOf)) {
    const [{ scenario, error, call }, other] = [hit.failure, hit.meeting.visitors[0] as ReportedScenario]
    if (!failures.some((it) => isSameError(it.error, error))) continue
    if (other !== scenario && !readers.has(scenario) && readers.add(scenario)) victims.push(hit.failure)
    const alike = scenariosOf(victims.filter((it) => it.call?.text === call?.text))
    for (const writer of other === scenario ? alike : [other]) writers.add(writer)
  }

  // Those that were not tried go by those that were.
  const infer = (uses: readonly Use[], role: Set<ReportedScenario>): void => {
    const isAll = CUCUMBER.hasPlugins && scenariosOf(tried(uses)).every((it) => role.has(it) || it === spoiler.scenario)
    // A hook, or a step such as "I clean up", reads the same in all scenarios and may do harm in only one.
    const alike = scenariosOf(tried(uses).filter((it) => it.hasSameText))
    const isRefuted = alike.filter((it) => !role.has(it)).length > Math.max(alike.length / 2, MISSED_BY_CHANCE)
    for (const use of uses.slice(together ? 0 : tried(uses).length))
      if ((use.hasSameText && !isRefuted) || isAll) role.add(use.scenario)
  }
  for (const [first, ...rest] of twins) {
    const isSpoiler = writers.has(first) && asSpoilers.some(({ visitors }) => visitors.includes(first))
    if (isSpoiler) for (const twin of rest) writers.add(twin)
  }
  infer(reading, readers)
  infer(writing, writers)
  if (!CUCUMBER.hasPlugins && readers.size > 1) for (const reader of readers) writers.add(reader)
  const isLike = (it: Failure): boolean => writers.has(it.scenario) && isSameError(it.error, failure.error)
  victims.push(...pending.filter((it) => isLike(it) && !victims.some(({ scenario }) => scenario === it.scenario)))
}

/** The other scenarios that make the same call, first those with the same text. All hooks count as one call. */
function usesOf({ suite }: Engine, { scenario, point }: Use): Use[] {
  const own = suite?.attempts.find((attempt) => attempt.scenario === scenario)
  if (!suite || !own) return []
  const hooksOf = ({ calls }: ReportedAttempt): string =>
    calls.map((it) => (it.kind === 'hook' ? it.definitionId : '')).join('')
  const step = stepsOf(own)[point]
  const uses = suite.attempts.flatMap((attempt): Use | [] => {
    const other = attempt.scenario
    if (other === scenario || (!step && hooksOf(attempt) !== hooksOf(own))) return []
    if (!step) return { scenario: other, point: point === START ? START : other.steps.length, hasSameText: true }
    const withText = other.steps.indexOf(step.text)
    const at = withText >= 0 ? withText : stepsOf(attempt).findIndex((it) => it.definitionId === step.definitionId)
    return at < 0 ? [] : { scenario: other, point: at, hasSameText: withText >= 0 }
  })
  return uses.sort((one, other) => Number(other.hasSameText) - Number(one.hasSameText))
}

function codeOfScenarios({ suite }: Engine): Map<ReportedScenario, string> {
  return new Map(suite?.attempts.map(({ scenario, calls }) => [scenario, calls.map((it) => it.definitionId).join()]))
}

/** Few scenarios that have every step definition between them. */
function varietyOf({ suite }: Engine): Use[] {
  const seen = new Set<string>()
  const addsOne = ({ calls }: ReportedAttempt): boolean =>
    seen.size < calls.reduce((all, { definitionId }) => all.add(definitionId), seen).size
  return (suite?.attempts ?? []).filter(addsOne).map(({ scenario }) => ({ scenario, point: START }))
}
