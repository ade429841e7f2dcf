// Each private part of Cucumber that the adapter uses is renamed, copied, read twice or reordered. The run then has to
// give the right result or a SetupError. The table says which, so every guard is known to be reached.
import { expect } from 'chai'
import { project, scenarios } from '../support/project'
import { installEdited } from './edited-cucumber'

const STEPS = `
  const { mkdirSync, rmdirSync } = require('node:fs')
  const server = defineBean({ scope: 'run', *useGenerator() { record('+server'); yield { port: 1 }; record('-server') } })
  const client = defineBean({ scope: 'worker', *useGenerator() { const it = { isOpen: true }; yield it; it.isOpen = false } })
  const basket = defineBean({ scope: 'scenario', *useGenerator() { const it = { items: [] }; yield it; it.items = null } })
  const till = defineBean({ scope: 'scenario', lock: 'till', useFactory: () => ({}) })
  const alone = async () => { mkdirSync('held'); await sleep(30); rmdirSync('held') }
  const { Given: Step, Before: First } = stepsWith({ server, basket, till, scenario: Scenario })
  const [theBasket, theClient] = [bean(basket), bean(client)]
  let kept
  cucumber.setDefinitionFunctionWrapper((code) => function (...args) { return code.apply(this, args) })
  cucumber.BeforeAll(() => { kept = unwrap(theClient) })
  cucumber.AfterAll(() => assert(kept.isOpen && kept === unwrap(theClient)))
  First(({ basket }) => { basket.items.push('first') })
  cucumber.After(() => assert.deepEqual(theBasket.items, ['first']))
  Step('the till takes {int} and {int}', ({ server, till }, one, other) => (record(server.port + one + other), alone()))
  cucumber.Given('a tagged turn', alone)
  Step('a slow first try', { timeout: 20 }, ({ scenario }) => {
    record('try ' + scenario.attempt)
    return scenario.attempt > 0 || new Promise(() => {})
  })`
const FEATURE = scenarios(
  ...['the till takes 1 and 2', '@lock:till a tagged turn', 'the till takes 1 and 3', '@lock:till a tagged turn'],
  'a slow first try',
)
const RIGHT = ['+server', '-server', '4', '5', 'try 0', 'try 1']

const ALL = /./
const BUILDER = /^support_code_library_builder.index/
const ADAPTER = /^runtime.parallel.adapter/
const [STEP_RUNNER, CASE_RUNNER] = [/^runtime.step_runner/, /^runtime.test_case_runner/]
const ASSEMBLY = /^assemble.assemble_test_cases/
const DESCRIPTIONS = /^api.emit_support_code_messages/
const RUN_HOOKS = /^runtime.(worker|executor)\.js/
const COORDINATES = 'this.supportCodeLibrary.originalCoordinates'
const BY_ORDER = '.toSorted((one, other) => one.order - other.order)'

const renamed = (name, files = ALL) => [[files, new RegExp(`\\b${name}\\b`, 'g'), `${name}Renamed`]]
const coordinatesAs = (expression) => [[ADAPTER, COORDINATES, expression.replaceAll('IT', COORDINATES)]]
const WORKS = undefined

/** What changes, the edits, what the SetupError says, and whether it takes workers. */
const CASES: [string, unknown[], string | undefined, boolean?][] = [
  ['nothing changes', [], WORKS, true],
  ['coordinates are copied', coordinatesAs('{ ...IT }'), WORKS, true],
  ['coordinates are read twice', coordinatesAs('(JSON.stringify(IT), structuredClone(IT), IT)'), WORKS, true],
  ['coordinates are cloned', coordinatesAs('structuredClone(IT)'), 'starts its workers', true],
  [
    'coordinates are copied field by field',
    coordinatesAs('{ requireModules: IT.requireModules, requirePaths: IT.requirePaths, importPaths: [], loaders: [] }'),
    'starts its workers',
    true,
  ],
  [
    'coordinates are cloned, and workers are given no ids as an argument',
    [
      ...coordinatesAs('structuredClone(IT)'),
      [/^runtime.parallel.worker/, 'finalize(supportCodeIds)', 'finalize(void (globalThis.ids = supportCodeIds))'],
      [BUILDER, 'finalize(canonicalIds)', 'finalize(canonicalIds = globalThis.ids)'],
    ],
    'expected order',
    true,
  ],
  ['the coordinates are renamed', renamed('originalCoordinates'), 'originalCoordinates'],
  [
    "a worker's options are renamed",
    [
      [
        /^runtime.parallel./,
        /(?<!this\.|, |\()\boptions(?=:)|(?<=supportCodeIds, )options/g,
        (it, at, all) => (all[at + 7] === ':' ? 'settings' : 'settings: options'),
      ],
    ],
    WORKS,
    true,
  ],
  ['the rule for assigning is renamed', renamed('parallelCanAssign'), WORKS, true],

  ['the status is renamed', renamed('status', BUILDER), 'status'],
  [
    'finalize is renamed',
    [[ALL, /(?<=default\.|^ {4})finalize\((?=canonicalIds|supportCodeIds|\);)/gm, 'finish(']],
    'finalize',
  ],
  [
    'finalize is taken before the support code loads',
    [[/^api.support/, /(\w+\.default)\.finalize\(\)/g, 'Object.getPrototypeOf($1).finalize.call($1)']],
    'finishes loading',
  ],
  ['a list of hooks is renamed', renamed('afterTestCaseHookDefinitionConfigs'), 'afterTestCaseHookDefinitionConfigs'],
  ['the list of steps is renamed', renamed('stepDefinitionConfigs'), 'stepDefinitionConfigs'],
  ['a finalized list is renamed', renamed('beforeTestStepHookDefinitions'), 'beforeTestStepHookDefinitions'],
  ['the function wrapper is renamed', renamed('definitionFunctionWrapper'), 'definitionFunctionWrapper'],
  ['the default timeout is renamed', renamed('defaultTimeout'), 'defaultTimeout'],
  ["the World's place is renamed", [[ALL, /(?<=this\.|Library\.|^ {4})World\b|\bWorld(?=: this)/gm, 'Realm']], 'World'],
  [
    'all options are copied',
    [[/^models.definition/, 'this.options = options', 'this.options = { ...options }']],
    'options',
  ],
  [
    'the options of steps are copied',
    [[/^models.step_definition/, 'super(data)', 'super({ ...data, options: { ...data.options } })']],
    'options',
  ],
  ['a definition keeps its function under another name', [[/^(models|runtime)/, /\.code\b/g, '.fn']], 'code'],
  [
    'a definition copies its timeout',
    [
      [/^models.definition/, 'this.options = options', 'this.options = options; this.limit = options.timeout'],
      [STEP_RUNNER, 'stepDefinition.options.timeout', 'stepDefinition.limit'],
    ],
    WORKS,
  ],

  ['the preparing method is renamed', renamed('getInvocationParameters'), 'getInvocationParameters'],
  [
    'the preparing method is taken from the class',
    [
      [
        STEP_RUNNER,
        'stepDefinition.getInvocationParameters(',
        'Object.getPrototypeOf(stepDefinition).getInvocationParameters.call(stepDefinition, ',
      ],
    ],
    'prepares its steps',
  ],
  [
    'a step is prepared twice',
    [[STEP_RUNNER, 'invocationData = await', 'for (const _ of [1, 2]) invocationData = await']],
    WORKS,
  ],
  ['the arguments are renamed', renamed('validCodeLengths'), 'validCodeLengths'],
  ['the arguments are copied', [[STEP_RUNNER, 'invocationData.parameters', '[...invocationData.parameters]']], WORKS],
  [
    'the World is passed under another name',
    [[STEP_RUNNER, /step,\s+world,(?=\s+\}\);)/g, 'step, world: Object.create(world),']],
    'expected order',
  ],
  [
    'the async context is kept in another shape',
    [
      [/^runtime.scope.test_case_scope/, '.run(store,', '.run({ inner: store },'],
      [/^runtime.scope.test_case_scope/, 'return store.world', 'return store.inner.world'],
    ],
    WORKS,
  ],

  ['hooks are matched by another method', renamed('appliesToTestCase'), 'appliesToTestCase'],
  [
    'hooks are matched by the method of their class',
    [
      [
        ASSEMBLY,
        'hookDefinition.appliesToTestCase(',
        'Object.getPrototypeOf(hookDefinition).appliesToTestCase.call(hookDefinition, ',
      ],
    ],
    'expected order',
  ],
  [
    'hooks are matched twice',
    [
      [
        ASSEMBLY,
        'hookDefinition.appliesToTestCase(pickle)',
        '[1, 2].every(() => hookDefinition.appliesToTestCase(pickle))',
      ],
    ],
    WORKS,
    true,
  ],
  ['steps are matched by another method', renamed('matchesStepName'), WORKS, true],
  [
    "a step's expression is renamed",
    [[/^(models|assemble)/, /(?<=this|Definition)\.expression\b/g, '.matcher']],
    'match',
  ],
  [
    'Before hooks run as they were defined',
    [[ASSEMBLY, '.beforeTestCaseHookDefinitions', `$&${BY_ORDER}`]],
    'expected order',
  ],
  [
    'After hooks run as they were defined',
    [[ASSEMBLY, '.afterTestCaseHookDefinitions', `$&${BY_ORDER}`]],
    'expected order',
  ],
  [
    'BeforeAll hooks run as they were defined',
    [[RUN_HOOKS, '.beforeTestRunHookDefinitions', `$&${BY_ORDER}`]],
    'expected order',
  ],
  [
    'AfterAll hooks run as they were defined',
    [[RUN_HOOKS, '.afterTestRunHookDefinitions', `$&${BY_ORDER}`]],
    'expected order',
  ],

  [
    'hooks are described twice',
    [[DESCRIPTIONS, ': hook.tagExpression', ': (hook.tagExpression, hook.tagExpression)']],
    WORKS,
    true,
  ],
  ['tags are described under another name', renamed('tagExpression'), WORKS],
  [
    'tags are read for each step',
    [[CASE_RUNNER, 'async runHook(hookDefinition, hookParameter, isBeforeHook) {', '$& hookDefinition.tagExpression;']],
    WORKS,
  ],
  ['a retry is left to another worker', [[CASE_RUNNER, 'if (!willBeRetried) {', 'if (true) {']], 'retry'],
]

for (const version of [12, 13]) {
  describe(`an edited Cucumber ${version}`, () => {
    for (const [change, edits, refusal, isParallel] of CASES) {
      it(`${refusal ? 'is refused' : 'gives the right result'} where ${change}`, async () => {
        const suite = project({ version, steps: STEPS, feature: FEATURE, register: false })
        const command = installEdited(suite.folder, version, edits)
        const { code, output, events } = await suite.node([
          command,
          '--retry',
          '1',
          '--parallel',
          isParallel ? '2' : '0',
        ])
        if (refusal) {
          expect(output).to.match(new RegExp(`SetupError: Cucumber ${version}\\.\\d+\\.\\d+ [^\\n]*${refusal}`))
          expect(code).to.equal(1)
        } else {
          expect([code, events.toSorted()], output).to.eql([0, RIGHT])
          expect(output).to.contain('5 scenarios (5 passed)')
        }
      })
    }
  })
}
