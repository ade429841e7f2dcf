import { expect } from 'chai'
import { claimOfTags } from '../../dist/parallel/locks/claims'
import { Scheduler } from '../../dist/parallel/locks/scheduler'

/** The order in which as many free workers get these scenarios. */
function dealt(...tags) {
  const waiting = tags.map((tag, index) => ({ id: String(index), tag }))
  const scheduler = new Scheduler(
    [...waiting],
    ({ tag }) => claimOfTags([tag]),
    () => true,
  )
  const running = []
  while (waiting.length > 0) {
    const index = waiting.findIndex((item) => scheduler.accepts(item, running))
    running.push(...waiting.splice(index, 1))
  }
  return running.map(({ tag }) => tag)
}

describe('the choice of the next scenario', () => {
  it('starts a chain of writers first, and fills its gaps with the rest', () => {
    expect(dealt('@plain', '@lock:db', '@lock:db')).to.eql(['@lock:db', '@plain', '@lock:db'])
  })

  it('lets no writer pass the isolated scenarios that lead a run', () => {
    expect(dealt('@isolated', '@isolated', '@plain', '@lock:db')).to.eql([
      '@isolated',
      '@isolated',
      '@lock:db',
      '@plain',
    ])
  })
})
