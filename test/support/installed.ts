// Projects outside the checkout, which get the package as users do.
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect } from 'chai'
import { folderWith, ROOT } from './helpers'
import { execute } from './project'

/** Without the checkout's own tools, which npm puts on the PATH of a script. */
export const CLEAN_PATH = process.env.PATH.split(':')
  .filter((folder) => !folder.includes('node_modules'))
  .join(':')

export async function succeed(command, args, folder, env = {}) {
  const result = await execute(command, args, folder, { PATH: CLEAN_PATH, ...env })
  expect(result.code, `${command} ${args.join(' ')}\n${result.output}`).to.equal(0)
  return result
}

export function outsideFolder(files, manifest = {}) {
  return folderWith({ 'package.json': JSON.stringify({ private: true, ...manifest }), ...files }, tmpdir())
}

export const npmInstall = (folder, packages) =>
  succeed('npm', ['install', '-D', '--prefer-offline', ...packages], folder)

let packed
/** PACKAGE names one that is packed already. */
export function tarball() {
  if (process.env.PACKAGE) return process.env.PACKAGE
  const folder = folderWith({})
  packed ??= succeed('npm', ['pack', '--pack-destination', folder], ROOT).then(({ stdout }) =>
    join(folder, stdout.trim().split('\n').at(-1)),
  )
  return packed
}

const tools = new Map()
/** The folder of a package's commands. Each has its own, because every `node` package installs the same name. */
export function tool(spec) {
  if (!tools.has(spec)) {
    const folder = outsideFolder({})
    tools.set(
      spec,
      npmInstall(folder, [spec]).then(() => join(folder, 'node_modules/.bin')),
    )
  }
  return tools.get(spec)
}
