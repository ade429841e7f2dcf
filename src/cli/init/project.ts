// What `init` needs to know about the project in the working directory.
import { existsSync, readFileSync } from 'node:fs'
import { UsageError } from '../exit'

export type Loader = 'ts-node' | 'tsx' | '@swc-node/register'

export interface Project {
  readonly isEsm: boolean
  readonly loader: Loader
  readonly hasCucumberConfig: boolean
  readonly hasTsconfig: boolean
  /** The command that installs what is missing, if anything is. */
  readonly install: string | undefined
}

interface Manifest {
  readonly type?: string
  readonly dependencies?: Record<string, string>
  readonly devDependencies?: Record<string, string>
}

const LOADERS: readonly Loader[] = ['tsx', 'ts-node', '@swc-node/register']
const CONFIG_EXTENSIONS = ['js', 'cjs', 'mjs', 'json', 'yaml', 'yml', 'ts', 'cts', 'mts']

export function readProject(): Project {
  const manifest = readManifest()
  const installed = { ...manifest.dependencies, ...manifest.devDependencies }
  const isEsm = manifest.type === 'module'
  // TypeScript 7 has no JavaScript API, which ts-node needs.
  const hasNativeCompiler = Number(/\d+/.exec(installed.typescript ?? '')) >= 7
  const usable = LOADERS.filter((name) => !hasNativeCompiler || name === 'tsx')
  const loader = usable.find((name) => name in installed) ?? (isEsm || hasNativeCompiler ? 'tsx' : 'ts-node')
  const needed = {
    'cucumber-scenario-scope': '',
    '@cucumber/cucumber': parseInt(process.versions.node) < 22 ? '@12' : '@13',
    [loader]: '',
    typescript: '@6.0',
    '@types/node': `@${parseInt(process.versions.node)}`,
  }
  const missing = Object.entries(needed).flatMap(([name, version]) => (name in installed ? [] : name + version))
  const add = existsSync('pnpm-lock.yaml') ? 'pnpm add' : existsSync('yarn.lock') ? 'yarn add' : 'npm install'
  return {
    isEsm,
    loader,
    hasCucumberConfig: CONFIG_EXTENSIONS.some((extension) => existsSync(`cucumber.${extension}`)),
    hasTsconfig: existsSync('tsconfig.json'),
    install: missing.length > 0 ? `${add} -D ${missing.join(' ')}` : undefined,
  }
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
