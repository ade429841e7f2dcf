// The entry point /tsflow, as released.
import assert from 'node:assert/strict'
import { Then } from '@cucumber/cucumber'
import * as tsflow from 'cucumber-scenario-scope/tsflow'
import {
  after,
  afterAll,
  afterStep,
  before,
  beforeAll,
  beforeStep,
  binding,
  given,
  then,
  when,
} from 'cucumber-scenario-scope/tsflow'

tsflow.ensureWorldIsInitialized()
const calls: string[] = []

class Workspace {
  folder = ''
  dispose() {
    calls.push('dispose')
  }
}

const { ScenarioInfo, WorldParameters, CucumberLog, CucumberAttachments } = tsflow
const contexts: tsflow.ContextType[] = [Workspace, ScenarioInfo, WorldParameters, CucumberLog, CucumberAttachments]
const options: tsflow.BindingOptions = { tags: '@old', name: 'old', timeout: 9000, wrapperOption: 1, wrapperOptions: 1 }
export const decorators: [tsflow.StepDecorator, tsflow.HookDecorator] = [given, before]

@binding(contexts)
export class Old {
  constructor(
    private readonly workspace: Workspace,
    private readonly info: tsflow.ScenarioInfo,
    private readonly parameters: tsflow.WorldParameters<object>,
    private readonly log: tsflow.CucumberLog,
    private readonly attachments: tsflow.CucumberAttachments,
  ) {}

  @beforeAll() static first() {
    calls.push('first')
  }
  @afterAll() static last() {
    console.log(`\ntsflow: ${calls.join(', ')}`)
  }
  @before(options) @after('old') hook() {
    calls.push('hook')
  }
  @beforeStep({ tag: 'old' }) @afterStep('@old') stepHook() {
    this.log.log('step')
  }
  @given('I work in {word}', 'old', 9000) work(folder: string) {
    this.workspace.folder = folder
  }
  @when(/^I attach$/, options) attach() {
    this.attachments.attach('text', 'text/plain')
  }
  @then('the tags are read') tags() {
    const { scenarioInfo: info }: tsflow.ScenarioContext = { scenarioInfo: this.info }
    assert.deepEqual(
      [info.scenarioTitle, info.tags.length, info.getFlag('old'), this.parameters.value],
      ['Old', 2, true, {}],
    )
    assert.deepEqual([info.getOptionTag('n'), info.getMultiOptionTag('n'), info.getAttributeTag('n')], ['1', ['1'], 1])
  }
}

Then('the folder is {word}', function (folder: string) {
  assert.equal(tsflow.getBindingFromWorld(this, Workspace).folder, folder)
})
