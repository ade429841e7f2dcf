// Finds and stops a command with every process that it has started, and no other. npm and its like put their children
// in other groups, and a child may outlive its parent or clear its environment, so no single sign finds them all.
import { now, sleep } from '../timers'
import { listProcesses, type ProcessRow } from './process-table'

/** All that is needed to stop a command, also from another process. */
export interface TreeRoot {
  /** The name of a variable that only this command was given, and its descendants inherit. */
  readonly mark: string
  /** It leads a session of its own. Unknown until it has been started. */
  readonly pid?: number | undefined
  /** In milliseconds since 1970. */
  readonly launchedAt: number
  readonly stopSignal: NodeJS.Signals
}

const LONGEST_PAUSE = 50
/** A process that is stuck in the kernel outlasts SIGKILL. */
const TIME_TO_DIE = 2000

export class ProcessTree {
  /** The start of each member, by pid. An orphan stays a member. */
  readonly #known = new Map<number, number>()
  #leader: number | undefined
  #hasRootEnded = false

  constructor(
    private readonly root: TreeRoot,
    private readonly list: typeof listProcesses = listProcesses,
  ) {
    this.#leader = root.pid
  }

  /** From now on, a process with the root's pid is a stranger. */
  rootEnded(): void {
    this.#hasRootEnded = true
  }

  async members(): Promise<number[]> {
    // Windows hands out a pid again although some process still names it as its parent.
    const earliest = process.platform === 'win32' ? this.root.launchedAt - LONGEST_PAUSE : -Infinity
    const hadRootEnded = this.#hasRootEnded
    const rows = (await this.list(this.root.mark)).filter(({ started }) => started >= earliest)
    const isRootListed = rows.some(({ pid }) => pid === this.#leader)
    if (isRootListed && hadRootEnded) this.#leader = undefined
    if (!isRootListed) this.#hasRootEnded = true
    const isMember = ({ pid, leader, started, isMarked }: ProcessRow): boolean =>
      isMarked || pid === this.#leader || leader === this.#leader || this.#known.get(pid) === started
    const found = new Set(rows.filter(isMember))
    for (const { pid, started } of found) {
      this.#known.set(pid, started)
      for (const row of rows) if ((row.parent === pid || row.leader === pid) && row.started >= started) found.add(row)
    }
    return [...found].map(({ pid }) => pid)
  }

  /** Asks them to stop, and kills those that are left after `grace` milliseconds. Gives the pids that outlast even that. */
  async stop(grace: number): Promise<number[]> {
    let left = await this.members()
    // Only once: a second signal often means "skip the clean-up", and a later child may be doing that clean-up.
    for (const pid of left) signal(pid, this.root.stopSignal)
    const killAt = now() + grace
    for (let pause = 2; left.length > 0 && now() < killAt + TIME_TO_DIE; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      await sleep(pause)
      left = await this.members()
      if (now() >= killAt) for (const pid of left) signal(pid, 'SIGKILL')
    }
    return left
  }
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name)
  } catch {
    // It has ended meanwhile. If it may not be signalled, it is still listed in the end.
  }
}
