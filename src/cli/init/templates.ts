// The files that `init` writes.
import { basename } from 'node:path'
import { SERVER_FILE, type Example } from './examples'
import type { Loader, Project } from './project'

export interface Layout {
  readonly config: string
  readonly feature: string
  readonly steps: string
  /** For a project whose own tsconfig.json is taken, or must stay absent. */
  readonly tsconfig: string
  readonly register: string
  readonly server: string
  readonly report: string
}

export const USUAL: Layout = {
  config: 'cucumber.cjs',
  feature: 'features/scenario-scope.feature',
  steps: 'step-definitions/scenario-scope.steps.ts',
  tsconfig: 'step-definitions/tsconfig.json',
  register: 'cucumber-register.mjs',
  server: 'example-server.mjs',
  report: 'reports/cucumber.html',
}

/** The globs of Cucumber and of tsc both skip a folder whose name begins with a dot. */
export const ASIDE: Layout = {
  config: 'cucumber.scenario-scope.cjs',
  feature: '.scenario-scope/example.feature',
  steps: '.scenario-scope/example.steps.ts',
  tsconfig: '.scenario-scope/tsconfig.json',
  register: '.scenario-scope/register.mjs',
  server: '.scenario-scope/server.mjs',
  report: '.scenario-scope/report.html',
}

const REGISTER = 'cucumber-scenario-scope/register'

const LOADERS: Readonly<Record<Loader, { commonjs: string; esm?: string; tsconfigVariable: string }>> = {
  'ts-node': { commonjs: 'ts-node/register', esm: 'ts-node/esm', tsconfigVariable: 'TS_NODE_PROJECT' },
  tsx: { commonjs: 'tsx/cjs', tsconfigVariable: 'TSX_TSCONFIG_PATH' },
  '@swc-node/register': {
    commonjs: '@swc-node/register',
    esm: '@swc-node/register/esm',
    tsconfigVariable: 'SWC_NODE_PROJECT',
  },
}

/** By path. */
export function filesFor(project: Project, layout: Layout, example: Example): Map<string, string> {
  const tsconfigFile = project.tsconfig === undefined && layout === USUAL ? 'tsconfig.json' : layout.tsconfig
  const files = new Map([
    ['package.json', json({ private: true, scripts: { test: 'cucumber-js' } })],
    [layout.config, cucumberConfig(project, layout, tsconfigFile)],
    [tsconfigFile, tsconfig(project, layout, tsconfigFile, example)],
    [layout.feature, example.feature],
    [
      layout.steps,
      example.steps.replace("from 'playwright'", `from '${project.playwright}'`).replace(SERVER_FILE, layout.server),
    ],
  ])
  if (example.server) files.set(layout.server, example.server)
  // Cucumber warns in every run that has `requireModule` and no `require`, so ES modules register from a file.
  const tsx = project.loader === 'tsx' ? "import { register } from 'tsx/esm/api'\n\nregister()\n" : ''
  if (project.isEsm) files.set(layout.register, `import '${REGISTER}'\n${tsx}`)
  return files
}

function cucumberConfig({ isEsm, loader }: Project, layout: Layout, tsconfigFile: string): string {
  const { commonjs, esm, tsconfigVariable } = LOADERS[loader]
  // Beside an existing suite, this configuration runs the example alone: the suite's own may load other things first.
  const steps = layout === ASIDE ? layout.steps : 'step-definitions/**/*.ts'
  const quoted = (values: readonly string[]): string[] => values.map((value) => `'${value}'`)
  const support: Record<string, string[]> = isEsm
    ? { loader: quoted(esm ? [esm] : []), import: quoted([layout.register, steps]) }
    : { requireModule: [commonjs, REGISTER].map((name) => `require.resolve('${name}')`), require: quoted([steps]) }
  const lines = Object.entries({ paths: quoted(layout === ASIDE ? [layout.feature] : []), ...support })
    .filter(([, values]) => values.length > 0)
    .map(([name, values]) => `    ${name}: [${values.join(', ')}],`)
  return [
    "const { pathToFileURL } = require('node:url')\n",
    ...(tsconfigFile === 'tsconfig.json' ? [] : [`process.env.${tsconfigVariable} ??= '${tsconfigFile}'\n`]),
    '// Cucumber would look for a package from its own folder, where pnpm and Yarn do not show it yours.',
    'module.exports = {\n  default: {',
    ...lines,
    `    format: ['html:${layout.report}'],`,
    "    formatOptions: { snippetSyntax: pathToFileURL(require.resolve('cucumber-scenario-scope/snippets')).href },",
    '  },\n}\n',
  ].join('\n')
}

function tsconfig(
  { tsconfig: existing, loader }: Project,
  layout: Layout,
  tsconfigFile: string,
  { hasDecorators }: Example,
): string {
  // tsc derives esModuleInterop from the others, and swc does not.
  const modules = { target: 'es2022', module: 'nodenext', moduleResolution: 'nodenext', esModuleInterop: true }
  const rootDir = tsconfigFile === 'tsconfig.json' ? '.' : '..'
  const common = { ...modules, types: ['node'], skipLibCheck: true, noEmit: true, rootDir }
  // tsx applies a configuration only to the files that it lists, and no glob lists those in a dot folder.
  const sources =
    layout === ASIDE ? { files: [basename(layout.steps)], include: [] } : rootDir === '..' && { include: ['.'] }
  // Otherwise every worker checks the types again.
  const rest = {
    ...sources,
    ...(loader === 'ts-node' && { 'ts-node': { transpileOnly: true } }),
  }
  if (existing === undefined) {
    // Their gain over standard decorators is the metadata, which tsx does not emit.
    const decorators = hasDecorators &&
      loader !== 'tsx' && { experimentalDecorators: true, emitDecoratorMetadata: true }
    return json({ compilerOptions: { ...common, ...decorators, strict: true }, ...rest })
  }
  const compilerOptions = {
    ...common,
    // The project keeps its decorator dialect, unless its loader knows only the legacy one.
    ...(hasDecorators && loader === '@swc-node/register' && { experimentalDecorators: true }),
    // CommonJS files cannot use import statements under it.
    verbatimModuleSyntax: false,
    // It forbids parameter properties. Older compilers refuse the option, so it is named only where it is set.
    ...(hasDecorators && existing.includes('erasableSyntaxOnly') && { erasableSyntaxOnly: false }),
  }
  return json({ extends: '../tsconfig.json', compilerOptions, ...rest })
}

function json(value: object): string {
  return `${JSON.stringify(value, undefined, 2)}\n`
}
