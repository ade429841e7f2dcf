// Plays the moves of a trial, by letting the scenarios that wait at their gates go on.
import { once } from 'node:events'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { Channel } from '../../parallel/hub/channel'
import type { Envelope, ReportBuilder } from '../report/builder'
import { placeOf } from '../report/model'
import { END, START, type Conducting, type Move, type Outcome, type Point, type Trial } from './protocol'

interface Slot {
  readonly place: string
  id?: string
  outcome?: Outcome | undefined
  /** `undefined` until it has come to its first gate. */
  at?: Point
  allowed: Point
  resume?: (() => void) | undefined
}

export class Conductor implements Conducting {
  readonly #slots: Slot[]
  readonly #moves: Move[]
  readonly #byId = new Map<string, Slot>()
  #timer: NodeJS.Timeout | undefined

  constructor(
    private readonly trial: Trial,
    private readonly builder: ReportBuilder,
  ) {
    this.#slots = (trial.only ?? []).map((scenario) => ({ place: placeOf(scenario), allowed: START }))
    this.#moves = [...(trial.moves ?? [])]
  }

  get outcomes(): Outcome[] {
    return this.#slots.map(({ outcome, place }) => {
      if (!outcome) throw new Error(`The scenario at ${place} did not run.`)
      return outcome
    })
  }

  async listen(folder: string): Promise<string> {
    const address = join(process.platform === 'win32' ? '\\\\?\\pipe' : '', folder, 'gates')
    await once(createServer((socket) => new Channel(socket, this)).listen(address), 'listening')
    return address
  }

  arrive(pickleId: string, id: string, point: Point): Promise<void> {
    const scenario = this.builder.scenarioOf(pickleId)
    const slot = scenario && this.#slotFor(id, placeOf(scenario))
    if (!slot) return Promise.resolve()
    slot.at = point
    return new Promise((resolve) => {
      slot.resume = resolve
      this.#play()
    })
  }

  /** Call before the builder reads the message. */
  hear({ testCaseFinished, testStepFinished }: Envelope): void {
    if (testStepFinished) this.#timer?.refresh()
    const outcome = testCaseFinished && this.builder.attemptOf(testCaseFinished.testCaseStartedId)
    const slot = outcome && this.#slotFor(testCaseFinished.testCaseStartedId, placeOf(outcome.scenario))
    if (!slot) return
    slot.outcome = Object.assign(outcome, slot.outcome)
    slot.at = END
    this.#play()
  }

  #slotFor(id: string, place: string): Slot | undefined {
    const slot = this.#byId.get(id) ?? this.#slots.find((free) => !free.id && free.place === place)
    if (slot) this.#byId.set((slot.id = id), slot)
    return slot
  }

  #play(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    for (let [move] = this.#moves; move; [move] = this.#moves) {
      const movers = move.map(([index, until]) => ({ slot: this.#slots[index] as Slot, until }))
      for (const { slot, until } of movers) this.#allow(slot, until)
      const late = movers.flatMap(({ slot, until }) => (slot.at === undefined || slot.at < until ? slot : []))
      if (late.length > 0) return this.#watch(late)
      this.#moves.shift()
    }
    for (const slot of this.#slots) this.#allow(slot, END)
  }

  #allow(slot: Slot, until: Point): void {
    slot.allowed = Math.max(slot.allowed, until)
    if (!slot.resume || (slot.at as Point) >= slot.allowed) return
    slot.resume()
    slot.resume = undefined
  }

  /** A held scenario may have something that the moving one waits for, such as a lock in a database. */
  #watch(late: readonly Slot[]): void {
    const moving = late.filter(({ at }) => at !== undefined)
    const held = this.#slots.filter(({ resume, at }) => resume && at !== START)
    if (moving.length === 0 || held.length === 0 || this.trial.patience === undefined) return
    this.#timer = setTimeout(() => {
      this.#timer = undefined
      for (const slot of moving) slot.outcome = { wasBlocked: true } as Outcome
      for (const slot of held) this.#allow(slot, END)
    }, this.trial.patience)
  }
}
