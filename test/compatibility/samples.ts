// The glue of each sample in @cucumber/compatibility-kit, as step classes. The kit dictates wordings and messages.
import assert from 'node:assert/strict'
import { createReadStream } from 'node:fs'
import { join } from 'node:path'
import {
  After,
  AfterAll,
  Before,
  BeforeAll,
  Given,
  Inject,
  ParameterType,
  Scenario,
  Steps,
  Then,
  When,
} from 'cucumber-scenario-scope'

const asset = (name) => createReadStream(join(process.env.SAMPLE_FOLDER, name))
const fail = (message) => {
  throw new Error(message)
}

/** Classes are declared inside functions, so that a run has the glue of one sample only. */
const samples = {
  'all-statuses': () => {
    @Steps()
    class Statuses {
      @Given('a step') passes() {}
      @Given('a failing step') fails() {
        fail('whoops')
      }
      @Given('a pending step') pends() {
        return 'pending'
      }
      @Given('a skipped step') skips() {
        return 'skipped'
      }
    }
    samples['retry-ambiguous']()
  },
  ambiguous: () => {
    @Steps()
    class Overlapping {
      @Given(/^a (.*?) with (.*?)$/) wide(_what, _detail) {}
      @Given(/^a step with (.*?)$/) narrow(_detail) {}
    }
  },
  attachments: () => {
    @Steps()
    class Attaching {
      @Inject(Scenario) report
      @When('the string {string} is attached as {string}') text(body, type) {
        this.report.attach(body, type)
      }
      @When('the string {string} is logged') log(line) {
        this.report.log(line)
      }
      @When('text with ANSI escapes is logged') rainbow() {
        const letters = [31, 91, 33, 32, 34, 95, 35].map((colour, index) => `\x1b[${colour}m${'rainbow'[index]}\x1b[0m`)
        this.report.log(`This displays a ${letters.join('')}`)
      }
      @When('the following string is attached as {string}:') docString(type, body) {
        this.text(body, type)
      }
      @When('an array with {int} bytes is attached as {string}') bytes(length, type) {
        this.text(Buffer.from(Array.from({ length }, (_, byte) => byte)), type)
      }
      @When('a PDF document is attached and renamed') pdf() {
        return this.report.attach(asset('document.pdf'), { mediaType: 'application/pdf', fileName: 'renamed.pdf' })
      }
      @When('a link to {string} is attached') link(url) {
        this.report.link(url)
      }
      @When('the string {string} is attached as {string} before a failure') thenFail(body, type) {
        this.text(body, type)
        fail('whoops')
      }
    }
  },
  backgrounds: () => {
    samples['multiple-features']()
    @Steps()
    class Acting {
      @When('an action') act() {}
      @Then('an outcome') observe() {}
    }
  },
  cdata: () => {
    @Steps()
    class Belly {
      @Given('I have {int} <![CDATA[cukes]]> in my belly') eat(_amount) {}
    }
  },
  'data-tables': () => {
    @Steps()
    class Tables {
      rows
      @When('the following table is transposed:') transpose(table) {
        this.rows = table.transpose().raw()
      }
      @Then('it should be:') compare(table) {
        assert.deepEqual(this.rows, table.raw())
      }
    }
  },
  'doc-strings': () => {
    @Steps()
    class Texts {
      @Given('a doc string:') read(_text) {}
    }
  },
  empty: () => {},
  'examples-tables': () => cucumbers(true),
  'examples-tables-undefined': () => cucumbers(false),
  'examples-tables-attachment': () => {
    @Steps()
    class Images {
      @Inject(Scenario) report
      @When('a JPEG image is attached') jpeg() {
        return this.report.attach(asset('cucumber.jpeg'), 'image/jpeg')
      }
      @When('a PNG image is attached') png() {
        return this.report.attach(asset('cucumber.png'), 'image/png')
      }
    }
  },
  'global-hooks': () => {
    @Steps({ scope: 'singleton' })
    class Run {
      @BeforeAll() first() {}
      @BeforeAll() second() {}
      @When('a step passes') passes() {}
      @When('a step fails') fails() {
        fail('Exception in step')
      }
      @AfterAll() third() {}
      @AfterAll() fourth() {}
    }
  },
  'global-hooks-afterall-error': () => {
    @Steps({ scope: 'singleton' })
    class Run {
      @BeforeAll() first() {}
      @BeforeAll() second() {}
      @When('a step passes') passes() {}
      @AfterAll() third() {}
      @AfterAll() broken() {
        fail('AfterAll hook went wrong')
      }
      @AfterAll() fifth() {}
    }
  },
  'global-hooks-beforeall-error': () => {
    @Steps({ scope: 'singleton' })
    class Run {
      @BeforeAll() first() {}
      @BeforeAll() broken() {
        fail('BeforeAll hook went wrong')
      }
      @BeforeAll() third() {}
      @When('a step passes') passes() {}
      @AfterAll() fourth() {}
      @AfterAll() fifth() {}
    }
  },
  hooks: () => {
    @Steps()
    class Hooks {
      @Before() before() {}
      @When('a step passes') passes() {}
      @When('a step fails') fails() {
        fail('Exception in step')
      }
      @After() after() {}
    }
  },
  'hooks-attachment': () => {
    @Steps()
    class Hooks {
      @Inject(Scenario) report
      @Before() before() {
        return this.report.attach(asset('cucumber.svg'), 'image/svg+xml')
      }
      @When('a step passes') passes() {}
      @After() after() {
        return this.before()
      }
    }
  },
  'hooks-conditional': () => {
    @Steps()
    class Hooks {
      @Before('@passing-hook') before() {}
      @Before('@fail-before') brokenBefore() {
        fail('Exception in conditional hook')
      }
      @When('a step passes') passes() {}
      @After('@fail-after') brokenAfter() {
        this.brokenBefore()
      }
      @After('@passing-hook') after() {}
    }
  },
  'hooks-named': () => {
    @Steps()
    class Hooks {
      @Before({ name: 'A named before hook' }) before() {}
      @When('a step passes') passes() {}
      @After({ name: 'A named after hook' }) after() {}
    }
  },
  'hooks-skipped': () => {
    @Steps()
    class Hooks {
      @Before() first() {}
      @Before('@skip-before') skipsBefore() {
        return 'skipped'
      }
      @Before() third() {}
      @Given('a normal step') passes() {}
      @Given('a step that skips') skips() {
        return 'skipped'
      }
      @After() fourth() {}
      @After('@skip-after') skipsAfter() {
        return 'skipped'
      }
      @After() sixth() {}
    }
  },
  'hooks-undefined': () => {
    @Steps()
    class Hooks {
      @Before() before() {}
      @After() after() {}
    }
  },
  markdown: () => {
    @Steps()
    class Document {
      @Inject(Scenario) report
      @Given('some TypeScript code:') code(_text) {}
      @Given('some classic Gherkin:') gherkin(_text) {}
      @When('we use a data table and attach something and then {word}') act(action, _table) {
        this.report.log(`We are logging some plain text (${action})`)
        if (action === 'fail') fail('You asked me to fail')
      }
      @Then('this might or might not run') maybe() {}
    }
  },
  minimal: () => {
    @Steps()
    class Belly {
      @Given('I have {int} cukes in my belly') eat(_amount) {}
    }
  },
  'multiple-features': () => {
    @Steps()
    class Orders {
      @Given('an order for {string}') order(_item) {}
    }
  },
  'multiple-features-reversed': () => samples['multiple-features'](),
  'parameter-types': () => {
    @Steps()
    class Flights {
      @ParameterType({ name: 'flight', regexp: /([A-Z]{3})-([A-Z]{3})/ }) flight(...airports) {
        return airports
      }
      @Given('{flight} has been delayed') delayed(airports) {
        assert.deepEqual(airports, ['LHR', 'CDG'])
      }
    }
  },
  pending: () => {
    @Steps()
    class Unfinished {
      @Given('an implemented non-pending step') done() {}
      @Given('an implemented step that is skipped') unreached() {}
      @Given('an unimplemented pending step') pends() {
        return 'pending'
      }
    }
  },
  'regular-expression': () => {
    @Steps()
    class Salad {
      @Given(/^a (.*?)(?: and a (.*?))?(?: and a (.*?))?$/) mix(_first, _second, _third) {}
    }
  },
  retry: () => {
    @Steps()
    class Retried {
      @Inject(Scenario) scenario
      @Given('a step that always passes') always() {}
      @Given('a step that passes the second time') second() {
        if (this.scenario.attempt < 1) this.never()
      }
      @Given('a step that passes the third time') third() {
        if (this.scenario.attempt < 2) this.never()
      }
      @Given('a step that always fails') never() {
        fail('Exception in step')
      }
    }
  },
  'retry-ambiguous': () => {
    @Steps()
    class Twins {
      @Given('an ambiguous step') one() {}
      @Given('an ambiguous step') other() {}
    }
  },
  'retry-pending': () => {
    @Steps()
    class Unfinished {
      @Given('a pending step') pends() {
        return 'pending'
      }
    }
  },
  'retry-undefined': () => {},
  rules: () => {
    @Steps()
    class Kiosk {
      cents = 0
      inStock = false
      sold = false
      @Given('the customer has {int} cents') customer(cents) {
        this.cents = cents
      }
      @Given('there are chocolate bars in stock') stocked() {
        this.inStock = true
      }
      @Given('there are no chocolate bars in stock') soldOut() {
        this.inStock = false
      }
      @When('the customer tries to buy a {int} cent chocolate bar') buy(price) {
        this.sold = this.inStock && price <= this.cents
      }
      @Then('the sale should not happen') refused() {
        assert.equal(this.sold, false)
      }
      @Then('the sale should happen') accepted() {
        assert.equal(this.sold, true)
      }
    }
  },
  'rules-backgrounds': () => samples.backgrounds(),
  skipped: () => {
    @Steps()
    class Skipping {
      @Given('a step that does not skip') passes() {}
      @Given('a step that is skipped') unreached() {}
      @Given('I skip a step') skips() {
        return 'skipped'
      }
    }
  },
  'stack-traces': () => {
    @Steps()
    class Throwing {
      @When('a step throws an exception') throws() {
        fail('BOOM')
      }
    }
  },
  undefined: () => {
    @Steps()
    class Incomplete {
      @Given('an implemented step') passes() {}
      @Given('a step that will be skipped') unreached() {}
    }
  },
  'unknown-parameter-type': () => {
    @Steps()
    class Strikes {
      @Given('{airport} is closed because of a strike') closed(_airport) {
        fail('unreachable')
      }
    }
  },
  'unused-steps': () => {
    @Steps()
    class Spare {
      @Given('a step that is used') used() {}
      @Given('a step that is not used') unused() {}
    }
  },
}

function cucumbers(withFriends) {
  const onlyWithFriends = (decorator) => (withFriends ? decorator : () => {})
  @Steps()
  class Picnic {
    left = 0
    people = 1
    @Given('there are {int} cucumbers') stock(amount) {
      this.left = amount
    }
    @onlyWithFriends(Given('there are {int} friends')) invite(friends) {
      this.people += friends
    }
    @When('I eat {int} cucumbers') eat(amount) {
      this.left -= amount
    }
    @Then('I should have {int} cucumbers') count(amount) {
      assert.strictEqual(this.left, amount)
    }
    @onlyWithFriends(Then('each person can eat {int} cucumbers')) share(amount) {
      assert.strictEqual(Math.floor(this.left / this.people), amount)
    }
  }
}

samples[process.env.SAMPLE]()
