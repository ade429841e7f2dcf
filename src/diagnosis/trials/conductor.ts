// Follows a trial's messages as they arrive, and plays its moves by letting the scenarios at their gates go on.
import type { Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { unsupported } from '../../cucumber/adapter/version'
import { Channel } from '../../parallel/hub/channel'
import { ReportBuilder, type Envelope } from '../report/builder'
import { placeOf, stepsOf, type ReportedAttempt, type ReportedScenario } from '../report/model'
import { failureOf, type Failure } from './failure'
import { END, START, withMargin, type Point, type Trial } from './protocol'

export interface Outcome {
  readonly scenario: ReportedScenario
  /** `undefined` unless it ran to its end or failed. */
  attempt?: ReportedAttempt | undefined
  failure?: Failure | undefined
  /** How many milliseconds after the trial's first scenario it came to its start. */
  lateness?: number | undefined
}

export function hasPassed(outcome: Outcome | undefined): boolean {
  return outcome?.attempt?.status === 'passed' && !outcome.failure
}

interface Seat extends Outcome {
  isAbsent: boolean
  /** `undefined` until it has come to its first gate. */
  at?: Point
  allowed: Point
  resume?: ((isAdmitted: boolean) => void) | undefined
}

export class Conductor {
  readonly builder = new ReportBuilder()
  /** How long each move took. */
  readonly durations: number[] = []
  ended = 0
  isStopped = false
  hasLostWorker = false
  /** Set if the messages show that a scenario went past its gate. */
  breach: Error | undefined
  readonly #seats: Seat[] = []
  readonly #free = new Map<string, Seat[]>()
  readonly #byId = new Map<string, Seat>()
  readonly #early = new Map<string, () => void>()
  readonly #gates: Channel<{ abandon(): void }>[] = []
  /** Those that were moving when their worker ended, the earliest first. */
  readonly #orphans: Seat[] = []
  #movedAt = Date.now()
  #timer: NodeJS.Timeout | undefined
  #beganAt: number | undefined
  readonly #stopping = new AbortController()

  constructor(private readonly trial: Trial) {
    for (const scenario of trial.only ?? [])
      this.#free.set(placeOf(scenario), [...(this.#free.get(placeOf(scenario)) ?? []), this.#addSeat(scenario)])
    for (const index of trial.absent ?? []) (this.#seats[index] as Seat).isAbsent = true
  }

  accept(socket: Socket): void {
    let seat: Seat | undefined
    const arrive = async (id: string, point: Point): Promise<boolean> => {
      // Waiting for its message also empties the pipe, so that a crash in this scenario loses nothing.
      if (!this.#byId.has(id)) await new Promise<void>((resolve) => this.#early.set(id, resolve))
      const arrived = this.#byId.get(id) as Seat
      arrived.lateness ??= Date.now() - (this.#beganAt ??= Date.now())
      const due = this.trial.lateness?.[this.#seats.indexOf(arrived)]
      const wait = due ? withMargin(due) - arrived.lateness : 0
      if (wait > 0) await sleep(wait, undefined, { signal: this.#stopping.signal, ref: false }).catch(() => {})
      return new Promise((resume) => {
        seat = Object.assign(arrived, { at: point, resume })
        this.#allow(seat, this.trial.moves ? START : END)
        this.#play()
      })
    }
    const closed = (): void => {
      if (seat && !seat.resume) this.#orphans.push(seat)
      if (seat) seat.at = END
      if (!this.trial.moves || this.isStopped || this.#seats.every(({ at }) => at !== undefined)) return this.#play()
      this.hasLostWorker = true
      this.stop()
    }
    this.#gates.push(new Channel(socket, { arrive }, closed))
  }

  hear(message: Envelope): void {
    const { testCaseStarted: started, testStepFinished: step, testCaseFinished: finished } = message
    this.builder.read(message)
    const attempt = started && this.builder.attemptOf(started.id)
    if (attempt) {
      const seat = this.#free.get(placeOf(attempt.scenario))?.shift() ?? this.#addSeat(attempt.scenario)
      this.#byId.set(started.id, Object.assign(seat, { attempt }))
      this.#early.get(started.id)?.()
    }
    const seat = this.#byId.get((step ?? finished)?.testCaseStartedId ?? '')
    if (!seat?.attempt) return
    if (this.trial.moves && step?.testStepResult.status === 'PASSED') {
      const done = stepsOf(seat.attempt).length
      if (seat.at === undefined || done > seat.allowed || (seat.at !== END && done > seat.at + 1))
        this.breach ??= unsupported('does not let a scenario be held between its steps')
    }
    if (finished) [seat.at, this.ended] = [END, this.ended + Number(!seat.isAbsent)]
    if (this.breach || (finished && Date.now() > (this.trial.until ?? Infinity))) this.stop()
    this.#play()
  }

  /** No further scenario begins. Those that have begun keep to their moves, so that no overlap is left to chance. */
  stop(): void {
    if (this.isStopped) return
    this.isStopped = true
    this.#stopping.abort()
    for (const seat of this.#seats) seat.isAbsent ||= seat.at === undefined || seat.allowed === START
    this.#play()
  }

  abandonSteps(): void {
    for (const gate of this.#gates) gate.tell('abandon')
  }

  /** One for each seat. A crash takes the other scenarios with it, and those have not failed. */
  outcomes(wasKilled: boolean): Outcome[] {
    clearTimeout(this.#timer)
    const moving = [...this.#orphans, ...this.#seats.filter(({ resume }) => !resume)]
    const crashed = moving.find(({ attempt, isAbsent }) => !wasKilled && !isAbsent && attempt?.isFinished === false)
    return this.#seats.map((seat) => {
      const { scenario, attempt, lateness } = seat
      if (!attempt || seat.isAbsent) return { scenario }
      const hasFailed = attempt.status === 'failed' || seat === crashed
      const own = hasFailed ? failureOf({ ...attempt, isFinished: seat !== crashed }, scenario) : undefined
      if (own ?? seat.failure) return { scenario, attempt, lateness, failure: own ?? seat.failure }
      return attempt.isFinished && !hasFailed ? { scenario, attempt, lateness } : { scenario }
    })
  }

  #addSeat(scenario: ReportedScenario): Seat {
    const seat = { scenario, isAbsent: this.isStopped, allowed: START }
    this.#seats.push(seat)
    return seat
  }

  #play(): void {
    clearTimeout(this.#timer)
    const { moves = [], pauses } = this.trial
    for (let move; (move = moves[this.durations.length]); this.#movedAt = Date.now()) {
      const movers = move.map(([index, until]) => ({ seat: this.#seats[index] as Seat, until }))
      const pause = this.#movedAt + (pauses?.[this.durations.length] ?? 0) - Date.now()
      if (pause > 0 && !this.isStopped && movers.every(({ seat }) => seat.isAbsent))
        return void (this.#timer = setTimeout(() => this.#play(), pause))
      for (const { seat, until } of movers) this.#allow(seat, until)
      const late = movers.flatMap(({ seat, until }) => (this.#hasReached(seat, until) ? [] : seat))
      if (late.length > 0) return this.#watch(late)
      this.durations.push(Date.now() - this.#movedAt)
    }
  }

  #hasReached({ at = -Infinity, isAbsent }: Seat, until: Point): boolean {
    return isAbsent ? this.isStopped || at >= (until === END ? END : START) : at >= until
  }

  #allow(seat: Seat, until: Point): void {
    seat.allowed = Math.max(seat.allowed, until)
    if (!seat.resume || (seat.isAbsent ? seat.allowed < END : (seat.at as Point) >= seat.allowed)) return
    seat.resume(!seat.isAbsent)
    seat.resume = undefined
  }

  /** A held scenario may have something that the moving one waits for, such as a lock in a database. */
  #watch(late: readonly Seat[]): void {
    const held = this.#seats.filter(({ resume, allowed }) => resume && allowed !== START)
    const moving = late.filter(({ at }) => at !== undefined)
    if (moving.length === 0 || held.length === 0) return
    this.#timer = setTimeout(() => {
      for (const seat of moving) {
        const failure = seat.attempt && failureOf(seat.attempt, seat.scenario)
        const error = 'It was blocked until the other scenario went on.'
        if (failure && !seat.attempt?.message) seat.failure = { ...failure, kind: 'blocked', error }
      }
      for (const seat of held) this.#allow(seat, END)
    }, this.trial.patience)
  }
}
