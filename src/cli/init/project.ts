// What `init` needs to know about the project in the working directory.
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { UsageError } from '../exit'

export type Loader = 'ts-node' | 'tsx' | '@swc-node/register'

export interface Project {
  readonly isEsm: boolean
  readonly loader: Loader
  /** Whether files in the usual places would be picked up by the project's own Cucumber suite, or break its build. */
  readonly isOccupied: boolean
  /** The text of its tsconfig.json. */
  readonly tsconfig: string | undefined
  /** Which of Playwright's packages it has, or is to get. */
  readonly playwright: string
  /** What comes before the name of an installed command. */
  readonly runner: string
  /** The command that installs what is missing, if anything is. */
  readonly install: string | undefined
}

interface Manifest {
  readonly type?: string
  readonly packageManager?: string
  readonly scripts?: Record<string, string>
  readonly dependencies?: Record<string, string>
  readonly devDependencies?: Record<string, string>
}

const LOADERS: readonly Loader[] = ['tsx', 'ts-node', '@swc-node/register']
const MANAGERS = {
  npm: { lockfile: 'package-lock.json', add: 'npm install', runner: 'npx' },
  pnpm: { lockfile: 'pnpm-lock.yaml', add: 'pnpm add', runner: 'pnpm exec' },
  yarn: { lockfile: 'yarn.lock', add: 'yarn add', runner: 'yarn' },
}
const CONFIG_EXTENSIONS = ['js', 'cjs', 'mjs', 'json', 'yaml', 'yml', 'ts', 'cts', 'mts']

export function readProject(needsPlaywright: boolean): Project {
  const manifest = readManifest()
  const installed = { ...manifest.dependencies, ...manifest.devDependencies }
  const isEsm = manifest.type === 'module'
  // TypeScript 7 has no JavaScript API, which ts-node needs.
  const hasNativeCompiler = Number(/\d+/.exec(installed.typescript ?? '')) >= 7
  const node = parseInt(process.versions.node)
  // From Node 22, ts-node's ES module loader prints a deprecation warning in every run.
  const needsTsx = (name: Loader): boolean => hasNativeCompiler || (name === 'ts-node' && isEsm && node >= 22)
  const usable = LOADERS.filter((name) => name === 'tsx' || !needsTsx(name))
  const loader = usable.find((name) => name in installed) ?? (isEsm || hasNativeCompiler ? 'tsx' : 'ts-node')
  const playwright =
    ['@playwright/test', 'playwright', 'playwright-core'].find((name) => name in installed) ?? 'playwright'
  const needed = {
    'cucumber-scenario-scope': '',
    '@cucumber/cucumber': startsCucumber13(node) ? '@13' : '@12',
    [loader]: '',
    typescript: '@6.0',
    '@types/node': `@${node}`,
    ...(needsPlaywright && { [playwright]: '' }),
  }
  const missing = Object.entries(needed).flatMap(([name, version]) => (name in installed ? [] : name + version))
  const { add, runner } = MANAGERS[managerOf(manifest)]
  const tsconfig = existsSync('tsconfig.json') ? readFileSync('tsconfig.json', 'utf8') : undefined
  return {
    isEsm,
    loader,
    isOccupied: hasSuite(manifest) || compilesStrayFiles(tsconfig ?? ''),
    tsconfig,
    runner,
    playwright,
    install: missing.length > 0 ? `${add} -D ${missing.join(' ')}` : undefined,
  }
}

/** In a workspace, the lockfile is in a folder above. */
function managerOf({ packageManager = process.env.npm_config_user_agent ?? '' }: Manifest): keyof typeof MANAGERS {
  const names = ['pnpm', 'yarn', 'npm'] as const
  for (let folder = process.cwd(), child = ''; folder !== child; [child, folder] = [folder, dirname(folder)]) {
    const found = names.find((name) => existsSync(join(folder, MANAGERS[name].lockfile)))
    if (found) return found
  }
  return names.find((name) => packageManager.startsWith(name)) ?? 'npm'
}

/** It refuses the odd versions of Node up to 25. */
function startsCucumber13(node: number): boolean {
  return node === 22 || node === 24 || node >= 26
}

/** A suite needs no configuration file: Cucumber has default paths, and a script can give it others. */
function hasSuite({ scripts = {} }: Manifest): boolean {
  const hasFiles = (folder: string): boolean => existsSync(folder) && readdirSync(folder).length > 0
  return (
    CONFIG_EXTENSIONS.some((extension) => existsSync(`cucumber.${extension}`)) ||
    ['features', 'step-definitions'].some(hasFiles) ||
    Object.values(scripts).some((script) => /\bcucumber(-js|\.js)?\s+[^\s&|;]/.test(script))
  )
}

/** With a `rootDir` and no list of files, tsc fails on any TypeScript file outside that folder. */
function compilesStrayFiles(tsconfig: string): boolean {
  return /^[^/\n]*"rootDir"\s*:\s*"(?!\.\/?")/m.test(tsconfig) && !/"(include|files)"\s*:/.test(tsconfig)
}

function readManifest(): Manifest {
  if (!existsSync('package.json')) return {}
  try {
    return { ...(JSON.parse(new TextDecoder().decode(readFileSync('package.json'))) as Manifest) }
  } catch (error) {
    throw new UsageError(
      `package.json cannot be read: ${(error as Error).message}.`,
      'correct it, then run init again.',
    )
  }
}
