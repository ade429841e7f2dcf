const common = {
  requireModule: ['cucumber-scenario-scope/register'],
  require: ['out/steps/*.js'],
  formatOptions: { snippetSyntax: 'cucumber-scenario-scope/snippets' },
}

module.exports = { default: common }
