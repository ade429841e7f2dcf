// Finds PostgreSQL's programs, and the user who may run them.
import { execFileSync } from 'node:child_process'
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs'
import { homedir } from 'node:os'
import { delimiter, dirname, join, resolve } from 'node:path'
import { ScenarioScopeError } from '../../../index'

export interface ServerUser {
  readonly uid: number
  readonly gid: number
}

const EXTENSION = process.platform === 'win32' ? '.exe' : ''

/** Each has a folder for each installed version, whose name matches. */
const VERSIONED: readonly (readonly [parent: string, name: RegExp])[] = [
  ['/usr/lib/postgresql', /^\d/],
  ['/usr', /^pgsql-\d/],
  ['/opt/homebrew/opt', /^postgresql(@|$)/],
  ['/usr/local/opt', /^postgresql(@|$)/],
  ['/home/linuxbrew/.linuxbrew/opt', /^postgresql(@|$)/],
  ['/Applications/Postgres.app/Contents/Versions', /^\d/],
  [join(process.env.ProgramFiles ?? '/Program Files', 'PostgreSQL'), /^\d/],
]

export function programIn(folder: string, name: 'initdb' | 'postgres' | 'pg_ctl'): string {
  return join(folder, name + EXTENSION)
}

export function findBinaries(given: string | undefined): string {
  const candidates = given ? [resolve(given), resolve(given, 'bin')] : usualFolders()
  const found = candidates.find(
    (folder) => existsSync(programIn(folder, 'initdb')) && existsSync(programIn(folder, 'postgres')),
  )
  if (found) return dirname(realpathSync(programIn(found, 'initdb')))
  throw new ScenarioScopeError(
    given
      ? `The option "binaries" of definePostgres names ${given}, which does not have the programs initdb and postgres.`
      : "PostgreSQL's programs initdb and postgres are not on the PATH, nor where Debian, Homebrew and conda put them.",
    'install the server (apt-get install postgresql, or brew install postgresql), give its folder as "binaries", or give the URL of a running one as "server".',
  )
}

/** PostgreSQL refuses to run as root, which is the only user in many containers. */
export function serverUser(): ServerUser | undefined {
  if (process.getuid?.() !== 0) return undefined
  for (const name of ['postgres', 'nobody']) {
    try {
      const idOf = (flag: string): number =>
        Number(execFileSync('id', [flag, name], { stdio: 'pipe', encoding: 'utf8' }))
      return { uid: idOf('-u'), gid: idOf('-g') }
    } catch {
      // There is no such user.
    }
  }
  throw new ScenarioScopeError(
    'PostgreSQL refuses to run as root, and there is no user "postgres" or "nobody" to run it.',
    'add one with useradd postgres, or give the URL of a running server as "server".',
  )
}

/** The first folder on the way to `path` that the user may not enter. */
export function closedFolder(path: string, user: ServerUser | undefined): string | undefined {
  if (!user) return undefined
  const { mode, uid, gid } = statSync(path)
  const mayEnter = mode & (uid === user.uid ? 0o100 : gid === user.gid ? 0o010 : 0o001)
  const above = dirname(path) === path ? undefined : closedFolder(dirname(path), user)
  return above ?? (mayEnter ? undefined : path)
}

function usualFolders(): string[] {
  const { PATH = '', CONDA_PREFIX } = process.env
  const atHome = ['miniforge3', 'miniconda3', 'anaconda3', 'micromamba'].map((name) => join(homedir(), name))
  const conda = (CONDA_PREFIX ? [CONDA_PREFIX] : []).flatMap((prefix) => [
    join(prefix, 'bin'),
    join(prefix, 'Library/bin'),
  ])
  const versions = VERSIONED.flatMap(([parent, name]) =>
    (existsSync(parent) ? readdirSync(parent) : [])
      .filter((entry) => name.test(entry))
      .sort((one, other) => other.localeCompare(one, 'en', { numeric: true }))
      .map((entry) => join(parent, entry, 'bin')),
  )
  const others = ['/usr/local/pgsql', '/opt/conda', ...atHome].map((prefix) => join(prefix, 'bin'))
  return [...PATH.split(delimiter).filter(Boolean), ...conda, ...versions, ...others]
}
