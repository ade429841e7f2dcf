// What 1,000 typed function steps add to a run of tsc, beside a file with one. Each uses one of ten parameter types.
import { execFileSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { alternate, describe, row } from './micro/measure.cjs'

const TYPES = Array.from({ length: 10 }, (_, number) => `user${number}`)
const parameterType = (name) =>
  `const ${name} = defineParameterType({ name: '${name}', regexp: /\\w+/, inject: [StoryContext], transformer: (story, key) => story.get<{ ${name}: number; id: number }>(key) })`
const HEAD = `import { defineBean, defineParameterType, stepsWith, StoryContext } from 'cucumber-scenario-scope'
const orders = defineBean({ scope: 'scenario', useFactory: (): number[] => [] })
${TYPES.map(parameterType).join('\n')}
const { When } = stepsWith({ orders, story: StoryContext }, { types: [${TYPES}] })\n`
const step = (number) =>
  `When('{${TYPES[number % TYPES.length]}} at till ${number} orders/buys {int} item(s) of {word} for {string}', ({ orders, story }, user, count, item, name) => story.put(name, orders.push(user.id + count + item.length)))\n`

export function types([{ folder }]) {
  const compile = (steps) => {
    const home = join(folder, `types-${steps}`)
    mkdirSync(home, { recursive: true })
    writeFileSync(join(home, 'steps.ts'), HEAD + Array.from({ length: steps }, (_, number) => step(number)).join(''))
    const compilerOptions = { module: 'node20', types: ['node'], strict: true, skipLibCheck: true, noEmit: true }
    writeFileSync(join(home, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
    return () => {
      const started = performance.now()
      execFileSync(join(folder, 'node_modules/.bin/tsc'), { cwd: home, stdio: 'inherit' })
      return (performance.now() - started) / 1000
    }
  }
  const { one, many } = alternate({ one: compile(1), many: compile(1001) }, 5)
  row(
    'tsc 6.0',
    `one step ${describe(one)} s`,
    `1,000 more add ${describe(many.map((time, round) => time - one[round]))} s`,
  )
}
