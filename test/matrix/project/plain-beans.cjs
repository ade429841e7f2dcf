const { appendFileSync } = require('node:fs')
const { defineBean, StoryContext, token } = require('cucumber-scenario-scope')

const record = (event) => appendFileSync('events.txt', `${event}\n`)
const [BASKET, UNBUILT, TILL] = ['basket', 'unbuilt', 'till'].map(token)

defineBean({
  provide: BASKET,
  scope: 'scenario',
  eager: true,
  useFactory: () => (record('+basket'), { items: [] }),
  dispose: () => record('-basket'),
})
defineBean({ provide: UNBUILT, scope: 'scenario', useFactory: () => ({ use() {} }) })
defineBean({
  provide: TILL,
  inject: [StoryContext, BASKET, UNBUILT],
  useFactory: (story, basket, unbuilt) => ({ story, basket, unbuilt }),
  dispose: () => record('-till'),
})

exports.TILL = TILL
