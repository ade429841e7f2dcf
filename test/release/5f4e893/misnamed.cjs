const { defineBean, stepsWith } = require('cucumber-scenario-scope')

const kettle = defineBean({ scope: 'scenario', useFactory: () => ({}) })
stepsWith({ kettle }).Given('water boils', ({ ketle }) => ketle)
