const { defineBean, token, value } = require('cucumber-scenario-scope')

defineBean({ provide: token('Server'), inject: [value('port')], useFactory: (port) => ({ port }) })
