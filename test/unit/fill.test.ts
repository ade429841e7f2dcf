import { DataTable } from '@cucumber/cucumber'
import { expect } from 'chai'
import fc from 'fast-check'
import { StoryContext } from 'cucumber-scenario-scope/container'
import { text, thrown } from '../support/helpers'

function storyOf(values) {
  const story = new StoryContext()
  for (const [key, value] of Object.entries(values)) story.put(key, value)
  return story
}

describe('story.fill', () => {
  const order = { lines: [{ price: 2.5, tags: ['a'] }], paid: false, note: null, 'a.b': 1, 'content-type': 'json' }

  it('follows keys, properties and indexes', () => {
    const story = storyOf({ Ada: { id: 7 }, order, 'the café': 'open', 'ada@x.test': { id: 8 }, 'Ada.id.x': 9, '': 0 })
    for (const [given, expected] of [
      ['/users/${Ada.id}/${Ada.id}${ Ada.id }', '/users/7/77'],
      ['${order.lines[0].price} ${order.lines.0.tags[0]} ${order.lines.length}', '2.5 a 1'],
      ['${order.paid} ${order.note} ${order.content-type}', 'false null json'],
      [`\${order["a.b"]} \${order['a.b']}`, '1 1'],
      ['${the café} ${the café.length} ${ada@x.test.id} ${Ada.id.x}', 'open 4 8 9'],
      ['{"id": ${Ada.id}}\n$ {Ada} $Ada {Ada}', '{"id": 7}\n$ {Ada} $Ada {Ada}'],
      ['$${order.lines[0].price}', '$2.5'],
      ['\\${Ada.id} \\${ \\${${Ada.id}} C:\\\\${Ada.id} \\n', '${Ada.id} ${ ${7} C:\\7 \\n'],
    ])
      expect(story.fill(given), given).to.equal(expected)
  })

  it('writes each kind of value as a reader would', () => {
    class Money {
      toString = () => '€2'
    }
    class User {
      id = 1
    }
    for (const [value, expected] of [
      [10n, '10'],
      ['', ''],
      [new Date(0), '1970-01-01T00:00:00.000Z'],
      [new URL('http://localhost/a'), 'http://localhost/a'],
      [new Money(), '€2'],
      [new User(), '{"id":1}'],
      [Object.assign(Object.create(null), { a: [1] }), '{"a":[1]}'],
      [['a', 1], '["a",1]'],
    ])
      expect(storyOf({ value }).fill('${value}')).to.equal(expected)
  })

  it('puts any text in as it is, and gives back any text that is escaped', () => {
    const pieces = fc.constantFrom('$', '{', '}', '${value}', '$&', '$1', 'a', '\n', '"')
    const texts = fc.array(pieces).map((parts) => parts.join(''))
    const holds = fc.property(texts, (value) => {
      const story = storyOf({ value })
      expect(story.fill('<${value}>')).to.equal(`<${value}>`)
      expect(story.fill(value.replaceAll('${', '\\${'))).to.equal(value)
    })
    fc.assert(holds, { seed: 1 })
  })

  it('gives a new table, and leaves the first one for a retry', () => {
    const table = new DataTable([['${column}'], ['${Ada.id}']])
    const filled = storyOf({ Ada: { id: 7 }, column: 'id' }).fill(table)
    expect(filled).to.be.instanceOf(DataTable)
    expect([filled.hashes(), table.raw()]).to.eql([[{ id: '7' }], [['${column}'], ['${Ada.id}']]])
    expect(text(thrown(() => storyOf({}).fill(table.hashes())))).to.equal(
      'DefinitionError: fill takes a string or a DataTable, and was given object.\nFix: pass the text or the table itself, as in story.fill(table).hashes().',
    )
    expect(thrown(() => storyOf({}).fill(undefined)).message).to.contain('was given undefined')
  })

  it('says what is wrong with a path, and what there is', () => {
    const cycle = { self: {} }
    cycle.self = cycle
    const story = storyOf({
      Ada: { id: 7, password: 'hunter2', unset: undefined, greet: () => expect.fail() },
      order,
      cycle,
      map: new Map([['a', 1]]),
      later: Promise.resolve({ id: 1 }),
      response: new Response(),
      lazy: Object.defineProperty({}, 'id', { get: () => expect.fail(), enumerable: true }),
      wide: Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`k${index}`, index])),
    })
    expect(text(thrown(() => story.fill('a ${Ada.di} b')))).to.equal(
      'StoryKeyError: Cannot fill ${Ada.di}: Ada has no property "di". Its properties: "id", "password", "unset", "greet".\nFix: correct the path, or the step that put it.',
    )
    for (const [given, expected] of [
      ['${Bob.id}', 'nothing under "Bob". Keys present: "Ada", "order", "cycle"'],
      ['${HOME}', 'For a literal ${, write \\${.'],
      ['${}', 'nothing under ""'],
      ['${1 + 1}', 'nothing under "1 + 1"'],
      ['${Ada.id\n}', 'Cannot fill ${Ada.id: it has no closing brace'],
      ['${order.lines[1].price}', 'order.lines has no property "1". It is a list of length 1'],
      ['${order.lines[-1]}', '[-1] is not a property or an index'],
      ['${Ada.}', '. is not a property or an index'],
      ['${order.note.text}', 'order.note is null'],
      ['${Ada.id.x}', 'It is a number'],
      ['${Ada.unset}', 'its value is undefined'],
      ['${Ada.greet}', 'its value is a Function'],
      ['${Ada.greet()}', 'no property "greet()"'],
      ['${Ada.constructor.name}', 'constructor is inherited'],
      ['${Ada.__proto__}', '__proto__ is inherited'],
      ['${response.status}', 'status is inherited, so put its value into the story'],
      ['${lazy.id}', 'id is a getter'],
      ['${later}', 'its value is a promise'],
      ['${later.id}', 'later is a promise'],
      ['${map}', 'its value is a Map'],
      ['${cycle}', 'cannot be written as text (TypeError: Converting circular'],
      ['${wide.x}', '"k29" and 70 more'],
    ]) {
      const error = thrown(() => story.fill(given))
      expect(text(error), given).to.contain('StoryKeyError').and.contain(expected).and.not.contain('hunter2')
    }
  })
})
