import { mock } from 'node:test'
import type { DataTable } from '@cucumber/cucumber'
import { expect } from 'chai'
import {
  createContainer,
  defineBean,
  Given,
  ScenarioScope,
  Steps,
  StoryContext,
  Then,
  token,
  When,
  type WiringError,
} from 'cucumber-scenario-scope'

// Beans that are declared while the suite runs are not part of its container, only of those that include them.
@Steps()
export class EndingSteps {
  private readonly inner = createContainer({ include: [] })
  private readonly disposals: string[] = []
  private readonly warnings: string[] = []
  private resumeTask = (): void => {}
  private task: Promise<void> | undefined
  private nextKeys: string[] | undefined
  private problems: string[] = []

  @When('an inner scenario uses a report that writes to a file, and {word}')
  async useReport(outcome: string): Promise<void> {
    const [FILE, REPORT] = [token<string>('file'), token<string>('report')]
    const shared = { scope: 'scenario', dispose: (name: string): number => this.disposals.push(name) }
    const include = [
      defineBean({ provide: FILE, useFactory: () => 'file', ...shared }),
      defineBean({ provide: REPORT, inject: [FILE], useFactory: () => 'report', ...shared }),
    ]
    const run = createContainer({ include })
      .get(ScenarioScope)
      .run((scenario) => {
        scenario.get(REPORT)
        if (outcome === 'fails') throw new Error('a step failed')
      })
    expect(
      await run.then(
        () => 'passes',
        () => 'fails',
      ),
    ).to.equal(outcome)
  }

  @Then('the disposals were {string}')
  disposed(order: string): void {
    expect(this.disposals.join(', ')).to.equal(order)
  }

  @Given('an inner scenario has left a task running')
  async leaveTask(): Promise<void> {
    const resumed = new Promise<void>((resolve) => (this.resumeTask = resolve))
    const start = (): void => void (this.task = resumed.then(() => this.inner.get(StoryContext).put('late', true)))
    await this.inner.get(ScenarioScope).run(start, { name: 'Hasty' })
  }

  @When('the task writes to the story during the next inner scenario')
  async runNext(): Promise<void> {
    this.nextKeys = await this.inner.get(ScenarioScope).run(async (scenario) => {
      const stderr = mock.method(process.stderr, 'write', (text: string) => this.warnings.push(text) > 0)
      this.resumeTask()
      await this.task?.finally(() => stderr.mock.restore())
      return scenario.get(StoryContext).keys()
    })
  }

  @Then("the next scenario's story is still empty")
  stillEmpty(): void {
    expect(this.nextKeys).to.eql([])
  }

  @Then('the late write is reported once, with its scenario and its line')
  reportedOnce(): void {
    expect(this.warnings).to.have.length(1)
    expect(this.warnings[0]).to.match(/StoryContext was used after the scenario "Hasty" had ended, at .*steps.ts:\d+/)
  }

  @When('a container is made from a till that needs a missing ledger and a bean with a misspelt scope')
  miswire(): void {
    const include = [
      defineBean({ provide: token('Till'), inject: [token('Ledger')], useFactory: () => ({}) }),
      defineBean({ provide: token('Basket'), scope: 'senario', useFactory: () => ({}) }),
    ]
    try {
      createContainer({ include })
    } catch (error) {
      this.problems = (error as WiringError).problems.map(({ message }) => message)
    }
  }

  @Then('the start-up check reports:')
  reports(table: DataTable): void {
    expect(this.problems).to.have.length(table.raw().length)
    table.raw().forEach(([problem], index) => expect(this.problems[index]).to.contain(problem))
  }
}
