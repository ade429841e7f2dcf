// Carries changes of `process.env` from one process or thread to another.

/** `undefined` for a variable that was removed. */
export type EnvironmentChanges = ReadonlyMap<string, string | undefined>

/** The result tells what has changed since this call. */
export function watchEnvironment(): () => EnvironmentChanges {
  const before = { ...process.env }
  return () => {
    const now = { ...process.env }
    const names = Object.keys({ ...before, ...now }).filter((name) => before[name] !== now[name])
    return new Map(names.map((name) => [name, now[name]]))
  }
}

export function applyEnvironment(changes: Iterable<readonly [string, string | undefined]>): void {
  for (const [name, value] of changes) {
    if (value === undefined) Reflect.deleteProperty(process.env, name)
    else process.env[name] = value
  }
}
