import { expect } from 'chai'
import { matcherFor } from '../../dist/diagnosis/bisect/same-scenario'
import { isSameError, withoutStack } from '../../dist/diagnosis/trials/failure'

describe('two errors', () => {
  const areSame = ([one, other]) => isSameError(withoutStack(one), withoutStack(other))

  it('are the same but for numbers, ids, folders, colours and stacks', () => {
    const pairs = [
      ['listen EADDRINUSE 127.0.0.1:3000', 'listen EADDRINUSE 127.0.0.1:41234'],
      ['no user-x7f3kq in 9b1deb4d-3b7d', 'no user-xafbkq in 1c2deb4d-ffff'],
      ["ENOENT: open '/home/ci/shop/out.txt'", "ENOENT: open '/Users/ada/out.txt'"],
      ['EEXIST /tmp/upAbCdEf', 'EEXIST /tmp/upZyXwVu'],
      ['\x1b[31mclosed\x1b[39m\r\n    at one (a.js:1:1)', 'closed\n    at other (b.js:2:2)\n    at more (c.js:3:3)'],
      ['click: Timeout 500ms\nCall log:\n- waiting', 'click: Timeout 480ms\nCall log:\n- waiting\n- retrying'],
    ]
    expect(pairs.filter((pair) => !areSame(pair))).to.eql([])
  })

  it('differ in any other word', () => {
    const pairs = [
      ['the key is missing', 'the account is missing'],
      ['closed', 'closed for good'],
      ['GET /cart failed', 'GET /login failed'],
    ]
    expect(pairs.filter(areSame)).to.eql([])
  })
})

describe("a report's scenario", () => {
  const row = (uri, ordinal, step) => ({ uri, line: ordinal, name: 'Row', ordinal, steps: [step], tags: [] })

  it('is found among the rows of an outline by its steps, or by its place if those were edited', () => {
    const rows = Array.from({ length: 5000 }, (_, at) => row('features/a.feature', at, `row ${at}`))
    const now = matcherFor([row('other/a.feature', 7, 'row 8'), ...rows])
    expect(rows.every((it, at) => now(row('e2e\\features\\a.feature', at + 1, `row ${at}`)) === it)).to.equal(true)
    expect(now(row('features/a.feature', 9, 'edited'))).to.equal(rows[9])
    expect(now(row('features/b.feature', 9, 'edited'))).to.equal(undefined)
  })
})
