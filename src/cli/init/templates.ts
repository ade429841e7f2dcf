// The files that `init` writes.
import { basename } from 'node:path'
import type { Loader, Project } from './project'

export interface Layout {
  readonly config: string
  readonly feature: string
  readonly steps: string
  /** For a project whose own tsconfig.json is taken, or must stay absent. */
  readonly tsconfig: string
  readonly register: string
}

export const USUAL: Layout = {
  config: 'cucumber.cjs',
  feature: 'features/scenario-scope.feature',
  steps: 'step-definitions/scenario-scope.steps.ts',
  tsconfig: 'step-definitions/tsconfig.json',
  register: 'cucumber-register.mjs',
}

/** The globs of Cucumber and of tsc both skip a folder whose name begins with a dot. */
export const ASIDE: Layout = {
  config: 'cucumber.scenario-scope.cjs',
  feature: '.scenario-scope/example.feature',
  steps: '.scenario-scope/example.steps.ts',
  tsconfig: '.scenario-scope/tsconfig.json',
  register: '.scenario-scope/register.mjs',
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

const FEATURE = `Feature: Fresh state in every scenario

  Scenario: An order is remembered within its scenario
    When the till charges 12
    Then the story has an order of 12

  Scenario: The next scenario starts empty
    Then the story has no order
`

const STEPS = `import { strictEqual } from 'node:assert'
import { Component, Steps, StoryContext, Then, When, storyKey } from 'cucumber-scenario-scope'

const ORDER = storyKey<{ total: number }>('order')

// A singleton, yet it always talks to the running scenario's StoryContext.
@Component({ inject: [StoryContext] })
export class Till {
  constructor(private readonly story: StoryContext) {}

  charge(total: number): void {
    this.story.put(ORDER, { total })
  }
}

@Steps({ inject: [Till, StoryContext] })
export class TillSteps {
  constructor(
    private readonly till: Till,
    private readonly story: StoryContext,
  ) {}

  @When('the till charges {int}')
  charge(total: number): void {
    this.till.charge(total)
  }

  @Then('the story has an order of {int}')
  hasOrder(total: number): void {
    strictEqual(this.story.get(ORDER).total, total)
  }

  @Then('the story has no order')
  hasNoOrder(): void {
    strictEqual(this.story.has(ORDER), false)
  }
}
`

/** By path. */
export function filesFor(project: Project, layout: Layout): Map<string, string> {
  const tsconfigFile = project.tsconfig === undefined && layout === USUAL ? 'tsconfig.json' : layout.tsconfig
  const files = new Map([
    ['package.json', json({ private: true, scripts: { test: 'cucumber-js' } })],
    [layout.config, cucumberConfig(project, layout, tsconfigFile)],
    [tsconfigFile, tsconfig(project, layout, tsconfigFile)],
    [layout.feature, FEATURE],
    [layout.steps, STEPS],
  ])
  // Cucumber warns in every run that has `requireModule` and no `require`, so ES modules register from a file.
  const tsx = project.loader === 'tsx' ? "import { register } from 'tsx/esm/api'\n\nregister()\n" : ''
  if (project.isEsm) files.set(layout.register, `import '${REGISTER}'\n${tsx}`)
  return files
}

function cucumberConfig({ isEsm, loader }: Project, layout: Layout, tsconfigFile: string): string {
  const { commonjs, esm, tsconfigVariable } = LOADERS[loader]
  // Beside an existing suite, this configuration runs the example alone: the suite's own may load other things first.
  const steps = layout === ASIDE ? layout.steps : 'step-definitions/**/*.ts'
  const support: Record<string, string[]> = isEsm
    ? { loader: esm ? [esm] : [], import: [layout.register, steps] }
    : { requireModule: [commonjs, REGISTER], require: [steps] }
  const lines = Object.entries({ paths: layout === ASIDE ? [layout.feature] : [], ...support })
    .filter(([, values]) => values.length > 0)
    .map(([name, values]) => `    ${name}: [${values.map((value) => `'${value}'`).join(', ')}],\n`)
  const preamble = tsconfigFile === 'tsconfig.json' ? '' : `process.env.${tsconfigVariable} ??= '${tsconfigFile}'\n\n`
  const snippets = "    formatOptions: { snippetSyntax: 'cucumber-scenario-scope/snippets' },\n"
  return `${preamble}module.exports = {\n  default: {\n${lines.join('')}${snippets}  },\n}\n`
}

function tsconfig({ tsconfig: existing, loader }: Project, layout: Layout, tsconfigFile: string): string {
  // tsc derives esModuleInterop from the others, and swc does not.
  const modules = { target: 'es2022', module: 'nodenext', moduleResolution: 'nodenext', esModuleInterop: true }
  const rootDir = tsconfigFile === 'tsconfig.json' ? '.' : '..'
  const common = { ...modules, types: ['node'], skipLibCheck: true, noEmit: true, rootDir }
  // tsx applies a configuration only to the files that it lists, and no glob lists those in a dot folder.
  const sources =
    layout === ASIDE ? { files: [basename(layout.steps)], include: [] } : rootDir === '..' && { include: ['.'] }
  if (existing === undefined) {
    const decorators = { experimentalDecorators: true, emitDecoratorMetadata: loader !== 'tsx' }
    return json({ compilerOptions: { ...common, ...decorators, strict: true }, ...sources })
  }
  const compilerOptions = {
    ...common,
    // The project keeps its decorator dialect, unless its loader knows only the legacy one.
    ...(loader === '@swc-node/register' && { experimentalDecorators: true }),
    // CommonJS files cannot use import statements under it.
    verbatimModuleSyntax: false,
    // It forbids parameter properties. Older compilers refuse the option, so it is named only where it is set.
    ...(existing.includes('erasableSyntaxOnly') && { erasableSyntaxOnly: false }),
  }
  return json({ extends: '../tsconfig.json', compilerOptions, ...sources })
}

function json(value: object): string {
  return `${JSON.stringify(value, undefined, 2)}\n`
}
