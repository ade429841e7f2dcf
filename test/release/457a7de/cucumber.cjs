const common = {
  requireModule: ['cucumber-scenario-scope/register'],
  require: ['out/steps/*.js'],
  formatOptions: { snippetSyntax: 'cucumber-scenario-scope/snippets' },
}
const broken = { ...common, require: [...common.require, 'needs-port.cjs'] }

module.exports = { default: common, broken }
