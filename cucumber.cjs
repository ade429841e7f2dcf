module.exports = {
  default: {
    // In a project that has installed the package, the plain name 'cucumber-scenario-scope/register' is enough.
    requireModule: ['ts-node/register', require.resolve('cucumber-scenario-scope/register')],
    require: ['step-definitions/**/*.ts'],
    formatOptions: { snippetSyntax: './dist/snippets.js' },
  },
}
