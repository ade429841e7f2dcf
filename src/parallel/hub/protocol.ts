// What the workers of a parallel run and its coordinating process say to each other.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Claim } from '../locks/claims'
import type { PackedError } from '../run-beans/packing'
import type { RunBeanService } from '../run-beans/run-beans'

/** Where the hub listens. Only this user can enter the folder. */
export interface HubAddress {
  readonly folder: string
  readonly socket: string
}

interface WorkerIntroduction {
  readonly workers: number
  /** Of a worker that is a process of its own. */
  readonly pid: number | undefined
}

export interface HubCalls extends RunBeanService {
  introduce(worker: WorkerIntroduction): void
  /** The worker has passed its start-up check. Answers whether every scenario has to ask for its turn. */
  open(parameters: Readonly<Record<string, unknown>>, hasBeanLocks: boolean): boolean
  acquire(claim: Claim, label: string): Promise<void>
  release(): void
  /** Hands over what the worker has to say at the end of the run. */
  report(data: unknown): Promise<void>
  interrupted(signal: NodeJS.Signals): void
  /** The last worker to leave is answered when the run beans are disposed, with what went wrong. */
  leave(): Promise<PackedError | undefined>
}

export interface WorkerCalls {
  /** Answers once the worker runs no scenario that has not asked. */
  askForEveryTurn(): Promise<void>
  interrupt(signal: NodeJS.Signals | undefined): void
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
