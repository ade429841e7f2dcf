const { pathToFileURL } = require('node:url')

const requireModule = [require.resolve('cucumber-scenario-scope/register')]
// These suites use nothing of the library.
const plain = { require: ['plain/steps.cjs'] }
const balanced = { ...plain, plugin: ['cucumber-scenario-scope/balance'] }

module.exports = {
  default: {
    requireModule,
    require: ['out/steps/*.js'],
    formatOptions: { snippetSyntax: pathToFileURL(require.resolve('cucumber-scenario-scope/snippets')).href },
  },
  browser: { requireModule, require: ['out/browser/*.js'] },
  plain,
  balanced,
  hasty: { ...plain, failFast: true },
  second: { ...balanced, pluginOptions: { balance: { durations: 'cucumber-durations.json', shard: '2/2' } } },
}
