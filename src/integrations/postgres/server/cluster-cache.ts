// Keeps the data folders of stopped servers between runs. It only saves time, so whatever fails here is passed over.
import { constants, existsSync } from 'node:fs'
import { chown, copyFile, mkdir, mkdtemp, readdir, rename, rm, stat, utimes } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { guardFolder } from '../../shared/processes/watchdog'
import type { ServerUser } from './binaries'

const MOST_ENTRIES = 6
/** In milliseconds. A folder that is being written, or removed, is older only if its run was killed. */
const ABANDONED = 10 * 60_000
const UNFINISHED = 'unfinished-'

export function removeFolder(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 5 })
}

/** Returns whether `target` now holds a copy of the entry. */
export async function restoreCluster(key: string, target: string, user: ServerUser | undefined): Promise<boolean> {
  const entry = join(cacheFolder(), key)
  try {
    await utimes(entry, new Date(), new Date())
    await copyFolder(entry, target, user)
    return true
  } catch {
    await removeFolder(target)
    return false
  }
}

/** An entry appears and disappears by a rename, so another run never takes a part of one. */
export async function saveCluster(key: string, source: string): Promise<void> {
  const cache = cacheFolder()
  try {
    await mkdir(cache, { recursive: true })
    await inScratch(cache, async (scratch) => {
      await copyFolder(source, scratch, undefined)
      await rename(scratch, join(cache, key))
    })
    const ageOf = async (name: string): Promise<number> => Date.now() - (await stat(join(cache, name))).mtimeMs
    const found = await Promise.all((await readdir(cache)).map(async (name) => ({ name, age: await ageOf(name) })))
    const entries = found.filter(({ name }) => !name.startsWith(UNFINISHED)).sort((one, other) => one.age - other.age)
    const abandoned = found.filter(({ name, age }) => name.startsWith(UNFINISHED) && age > ABANDONED)
    for (const { name } of [...entries.slice(MOST_ENTRIES), ...abandoned]) await forgetCluster(name)
  } catch {
    // The folder cannot be written, or another run was first.
  }
}

export async function forgetCluster(key: string): Promise<void> {
  const cache = cacheFolder()
  await inScratch(cache, (scratch) => rename(join(cache, key), scratch)).catch(() => {})
}

async function inScratch(cache: string, work: (path: string) => Promise<void>): Promise<void> {
  const folder = await mkdtemp(join(cache, UNFINISHED))
  const release = guardFolder(folder)
  try {
    await work(join(folder, 'data'))
  } finally {
    await removeFolder(folder)
    release()
  }
}

function cacheFolder(): string {
  let folder = process.cwd()
  while (!existsSync(join(folder, 'node_modules')) && dirname(folder) !== folder) folder = dirname(folder)
  const home = existsSync(join(folder, 'node_modules')) ? folder : process.cwd()
  return join(home, 'node_modules/.cache/cucumber-scenario-scope/postgres')
}

/** `fs.cp` takes one file at a time, and cannot set the owner. */
async function copyFolder(source: string, target: string, user: ServerUser | undefined): Promise<void> {
  await mkdir(target, { mode: 0o700 })
  const copies = (await readdir(source, { withFileTypes: true })).map(async (entry) => {
    const [from, to] = [join(source, entry.name), join(target, entry.name)]
    if (entry.isDirectory()) return copyFolder(from, to, user)
    await copyFile(from, to, constants.COPYFILE_FICLONE)
    if (user) await chown(to, user.uid, user.gid)
  })
  await Promise.allSettled(copies)
  await Promise.all(copies)
  if (user) await chown(target, user.uid, user.gid)
}
