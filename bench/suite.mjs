// Writes one suite in several styles: 300 definitions in 30 files, and scenarios of 5 steps that share state.
import { execFileSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

const [FILES, STEPS_PER_FILE, STEPS_PER_SCENARIO, SCENARIOS_PER_FEATURE] = [30, 10, 5, 50]
const range = (length) => Array.from({ length }, (_, index) => index)
const wording = (file, step) => `area ${file} takes action ${step} as step`

// Each step checks what the one before it stored, so that a style that shares no state fails.
const body = (read, write) =>
  `if ((${read}('last') ?? 0) !== position - 1) throw new Error('state was lost or leaked'); ${write}('last', position)`

const plain = {
  support: `import { setWorldConstructor, World } from '@cucumber/cucumber'
    export class MyWorld extends World { story = new Map<string, number>() }
    setWorldConstructor(MyWorld)`,
  file: (steps) => `import { Given } from '@cucumber/cucumber'
    import type { MyWorld } from './support'
    ${steps.map((text) => `Given('${text} {int}', function (this: MyWorld, position: number) { ${body('this.story.get', 'this.story.set')} })`).join('\n')}`,
}

const STYLES = {
  plain,
  hooks: {
    ...plain,
    support: `${plain.support}\nimport { After, Before } from '@cucumber/cucumber'\nBefore(() => {})\nAfter(() => {})`,
  },
  ours: {
    support: `import 'cucumber-scenario-scope/register'
      import { Component, StoryContext } from 'cucumber-scenario-scope'
      @Component({ inject: [StoryContext] }) export class Recorder {
        constructor(private readonly story: StoryContext) {}
        record(key: string, value: number) { this.story.put(key, value) }
      }`,
    file: (steps) => `import { Given, Steps, StoryContext } from 'cucumber-scenario-scope'
      import { Recorder } from './support'
      @Steps({ inject: [StoryContext, Recorder] }) export class Area {
        constructor(private readonly story: StoryContext, private readonly recorder: Recorder) {}
        ${steps.map((text, index) => `@Given('${text} {int}') step${index}(position: number) { ${body('this.story.find', 'this.recorder.record')} }`).join('\n')}
      }`,
  },
  functions: {
    support: `import { defineBean, stepsWith, StoryContext } from 'cucumber-scenario-scope'
      const recorder = defineBean({ scope: 'singleton', inject: [StoryContext], useFactory: (story) => ({
        record(key: string, value: number) { story.put(key, value) },
      }) })
      export const { Given } = stepsWith({ story: StoryContext, recorder })`,
    file: (steps) => `import { Given } from './support'
      ${steps.map((text) => `Given('${text} {int}', ({ story, recorder }, position) => { ${body('story.find', 'recorder.record')} })`).join('\n')}`,
  },
  tsflow: {
    support: 'export class Story { values = new Map<string, number>() }',
    file: (steps) => `import { binding, given } from 'cucumber-tsflow'
      import { Story } from './support'
      @binding([Story]) export class Area {
        constructor(private readonly story: Story) {}
        ${steps.map((text, index) => `@given('${text} {int}') step${index}(position: number) { ${body('this.story.values.get', 'this.story.values.set')} }`).join('\n')}
      }`,
  },
}

function write(path, content) {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, content)
}

/** Leaves TypeScript in `steps/STYLE` and compiled JavaScript in `out/STYLE`. */
export function writeSteps(folder) {
  for (const [name, { support, file }] of Object.entries(STYLES)) {
    write(join(folder, 'steps', name, 'support.ts'), support)
    for (const area of range(FILES)) {
      write(
        join(folder, 'steps', name, `area${area}.ts`),
        file(range(STEPS_PER_FILE).map((step) => wording(area, step))),
      )
    }
  }
  const compilerOptions = {
    target: 'es2022',
    module: 'node20',
    types: ['node'],
    rootDir: 'steps',
    outDir: 'out',
    skipLibCheck: true,
    experimentalDecorators: true,
  }
  write(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ compilerOptions, include: ['steps'], 'ts-node': { transpileOnly: true } }),
  )
  execFileSync(join(folder, 'node_modules/.bin/tsc'), { cwd: folder, stdio: 'inherit' })
}

export function writeFeatures(folder, scenarios) {
  const scenario = (number) => {
    const steps = range(STEPS_PER_SCENARIO).map((position) => {
      const definition = ((number * STEPS_PER_SCENARIO + position) * 37) % (FILES * STEPS_PER_FILE)
      return `  Given ${wording(definition % FILES, Math.floor(definition / FILES))} ${position + 1}\n`
    })
    return `Scenario: Number ${number}\n${steps.join('')}`
  }
  for (const feature of range(scenarios / SCENARIOS_PER_FEATURE)) {
    const text = range(SCENARIOS_PER_FEATURE).map((index) => scenario(feature * SCENARIOS_PER_FEATURE + index))
    write(join(folder, `features-${scenarios}`, `${feature}.feature`), `Feature: Number ${feature}\n${text.join('')}`)
  }
  return `features-${scenarios}`
}
