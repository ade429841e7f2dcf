// Finds what a scenario did to the process: its environment, its globals and its working directory.
export class ProcessAudit {
  readonly #environment = { ...process.env }
  readonly #globals = new Set(Object.getOwnPropertyNames(globalThis))
  readonly #directory = workingDirectory()

  constructor(private readonly ignored: readonly string[]) {}

  /** Names only: the environment is where secrets live. */
  findings(): string[] {
    const [before, after] = [this.#environment, { ...process.env }]
    const isWatched = (name: string): boolean => !this.ignored.includes(name)
    const variables = Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name])
    const globals = Object.getOwnPropertyNames(globalThis).filter((name) => !this.#globals.has(name))
    const directory = workingDirectory()
    const change = (name: string): string => (name in after ? (name in before ? 'changed' : 'added') : 'removed')
    return [
      ...variables.filter(isWatched).map((name) => `process.env.${name} was ${change(name)}`),
      ...globals.filter(isWatched).map((name) => `globalThis.${name} was added`),
      ...(directory === this.#directory ? [] : [`the working directory was changed to ${directory}`]),
    ]
  }
}

function workingDirectory(): string {
  try {
    return process.cwd()
  } catch {
    return 'a folder that no longer exists'
  }
}
