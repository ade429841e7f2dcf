// What the workers of a parallel run and its coordinating process say to each other.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Claim, Grant } from '../locks/claims'
import type { Outcomes } from '../outcomes'
import type { Outline } from '../run-beans/bean-outline'
import type { PackedError } from '../run-beans/packing'
import type { Answer, RunBeanChange } from '../run-beans/run-beans'
import type { EnvironmentChanges } from './environment'

/** Where the hub listens. */
export interface HubAddress {
  readonly folder: string
  readonly socket: string
}

/** What lets one worker in. The folder's mode guards a socket, but not a named pipe on Windows. */
export interface Ticket {
  readonly address: HubAddress
  /** The worker's own. It sends these `SECRET_LENGTH` bytes first of all. */
  readonly secret: string
}

export const SECRET_LENGTH = 32

/** With what run beans have done to the coordinator's environment, which a serial run's steps would see. */
export type WithEnvironment<T> = readonly [answer: Answer<T>, environment: EnvironmentChanges]

export interface HubCalls {
  /** From a worker that is a process of its own. */
  introduce(pid: number): void
  /** The worker has passed its start-up check. Answers whether scenarios without locks have to ask too. */
  open(parameters: Readonly<Record<string, unknown>>, hasBeanLocks: boolean): boolean
  outline(id: string): Promise<WithEnvironment<Outline>>
  call(id: string, method: string, args: Buffer): Promise<WithEnvironment<Buffer>>
  forgetFailedStarts(): void
  acquire(claim: Claim, label: string, isRetry: boolean): Promise<Grant>
  release(): void
  /** From now on, no scenario that has yet to begin gets its locks. */
  cancelWaitingScenarios(): void
  /** Hands over what the worker has to say at the end of the run. */
  report(data: unknown): Promise<void>
  interrupted(signal: NodeJS.Signals): void
  /** The last worker to leave is answered when the run beans are disposed, with what went wrong. */
  leave(outcomes: Outcomes): Promise<PackedError | undefined>
}

export interface WorkerCalls {
  /** Answers once the worker runs no scenario that has not asked. */
  askForEveryScenario(): Promise<void>
  runBeanChanged(change: RunBeanChange): void
  /** A run bean's method has left this uncaught while it worked for the worker. */
  charge(error: PackedError): void
  interrupt(signal: NodeJS.Signals | undefined): Outcomes
}

/** Decided at once, by who can create a file, so that it also works in the last moment of a process. */
export function isFirstToSay({ folder }: HubAddress, message: string): boolean {
  // Loading it takes milliseconds, and most workers never have anything to say.
  const { createHash } = require('node:crypto') as typeof import('node:crypto')
  try {
    writeFileSync(join(folder, createHash('sha256').update(message).digest('hex')), '', { flag: 'wx' })
    return true
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EEXIST'
  }
}
