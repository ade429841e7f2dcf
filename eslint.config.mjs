import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import ts from 'typescript-eslint'
import { oneWayImports } from './eslint.imports.mjs'

const PRIVATE_PARTS =
  /HookDefinition|^(originalCoordinates|getInvocationParameters|parallelCanAssign|appliesToTestCase|matchesStepName)$/

export default defineConfig(
  { ignores: ['**/dist/', 'coverage/', '**/reports/', '**/tmp/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      // TypeScript checks names in the source, and Node does in the scripts.
      'no-undef': 'off',
      // `require` is how a CommonJS module loads something only when it is needed.
      '@typescript-eslint/no-require-imports': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**'],
    languageOptions: { parserOptions: { project: ['src/tsconfig.json', 'src/diagnosis/timings/page/tsconfig.json'] } },
    plugins: { local: { rules: { 'one-way-imports': oneWayImports } } },
    rules: {
      'local/one-way-imports': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      'max-lines': ['error', 300],
    },
  },
  {
    files: ['src/**'],
    ignores: ['src/cucumber/adapter/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            "ImportDeclaration[source.value='@cucumber/cucumber'] ImportSpecifier[imported.name=/^(version|supportCodeLibraryBuilder)$/]",
          message: 'Only cucumber/adapter knows the version and the builder.',
        },
        {
          selector: `:matches(MemberExpression > Identifier.property, ObjectPattern Identifier.key)[name=${PRIVATE_PARTS}]`,
          message: "Only cucumber/adapter reads Cucumber's private parts.",
        },
      ],
    },
  },
  // Playwright reads a fixture's dependencies from its first parameter, which has to be a pattern.
  { files: ['bench/real-suite/playwright-bdd/**'], rules: { 'no-empty-pattern': 'off' } },
  {
    files: ['test/**'],
    // A decorated class is used by being declared. Test classes are named in capitals.
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^[A-Z][a-z]' }],
    },
  },
)
