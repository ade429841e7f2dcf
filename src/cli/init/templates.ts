// The files that `init` writes.
import type { Loader, Project } from './project'

export const SECOND_CONFIG = 'cucumber.scenario-scope.cjs'
const SECOND_TSCONFIG = 'step-definitions/tsconfig.json'
export const STEP_FILE = 'step-definitions/scenario-scope.steps.ts'
const FEATURE_FILE = 'features/scenario-scope.feature'
const TSX_REGISTER = 'tsx-register.mjs'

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

/** By path. An existing configuration gets a companion under another name instead of being replaced. */
export function filesFor(project: Project): Map<string, string> {
  const files = new Map([
    ['package.json', json({ private: true, scripts: { test: 'cucumber-js' } })],
    [project.hasCucumberConfig ? SECOND_CONFIG : 'cucumber.cjs', cucumberConfig(project)],
    [project.hasTsconfig ? SECOND_TSCONFIG : 'tsconfig.json', tsconfig(project)],
    [FEATURE_FILE, FEATURE],
    [STEP_FILE, STEPS],
  ])
  if (project.isEsm && project.loader === 'tsx')
    files.set(TSX_REGISTER, "import { register } from 'tsx/esm/api'\n\nregister()\n")
  return files
}

function cucumberConfig({ isEsm, loader, hasTsconfig, hasCucumberConfig }: Project): string {
  const { commonjs, esm, tsconfigVariable } = LOADERS[loader]
  // Beside an existing suite, this configuration runs the example alone: the suite's own may load other things first.
  const steps = hasCucumberConfig ? STEP_FILE : 'step-definitions/**/*.ts'
  const settings = {
    paths: hasCucumberConfig ? [FEATURE_FILE] : [],
    requireModule: [...(isEsm ? [] : [commonjs]), 'cucumber-scenario-scope/register'],
    loader: isEsm && esm ? [esm] : [],
    [isEsm ? 'import' : 'require']: isEsm && !esm ? [TSX_REGISTER, steps] : [steps],
  }
  const lines = Object.entries(settings)
    .filter(([, values]) => values.length > 0)
    .map(([name, values]) => `    ${name}: [${values.map((value) => `'${value}'`).join(', ')}],\n`)
  const preamble = hasTsconfig ? `process.env.${tsconfigVariable} ??= '${SECOND_TSCONFIG}'\n\n` : ''
  const snippets = "    formatOptions: { snippetSyntax: 'cucumber-scenario-scope/snippets' },\n"
  return `${preamble}module.exports = {\n  default: {\n${lines.join('')}${snippets}  },\n}\n`
}

function tsconfig({ hasTsconfig, loader }: Project): string {
  const modules = { target: 'es2022', module: 'nodenext', moduleResolution: 'nodenext' }
  const common = { ...modules, types: ['node'], skipLibCheck: true, noEmit: true }
  if (!hasTsconfig) {
    const decorators = { experimentalDecorators: true, emitDecoratorMetadata: loader !== 'tsx' }
    return json({ compilerOptions: { ...common, ...decorators, rootDir: '.', strict: true } })
  }
  // The project keeps its decorator dialect, unless its loader knows only the legacy one.
  const decorators = loader === '@swc-node/register' ? { experimentalDecorators: true } : {}
  // CommonJS files cannot use import statements under verbatimModuleSyntax.
  const compilerOptions = { ...common, ...decorators, rootDir: '..', verbatimModuleSyntax: false }
  return json({ extends: '../tsconfig.json', compilerOptions, include: ['.'] })
}

function json(value: object): string {
  return `${JSON.stringify(value, undefined, 2)}\n`
}
