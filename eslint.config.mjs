import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import ts from 'typescript-eslint'

// Lowest first. A folder may import only from those before it, and the edges not from each other.
const LAYERS = ['container', 'properties', 'scenario', 'audit', 'cucumber']
const EDGES = ['cli', 'pool', 'tsflow', 'web']
const KNOW_CUCUMBER = ['cucumber', 'cli', 'tsflow']

function layerRule(folder) {
  const above = LAYERS.includes(folder) ? LAYERS.slice(LAYERS.indexOf(folder) + 1) : []
  const barred = [...above, ...EDGES.filter((edge) => edge !== folder), 'index', 'standalone', 'register']
  const patterns = [
    { regex: `^(\\.\\./)+(${barred.join('|')})(/|$)`, message: 'Imports point down only: see docs/architecture.md.' },
    { regex: '^@cucumber/cucumber/lib', message: "Use Cucumber's public entry points." },
  ]
  if (!KNOW_CUCUMBER.includes(folder)) {
    patterns.push({
      regex: '^(@cucumber/cucumber|\\.\\./cucumber/)',
      message: 'This layer works with Cucumber absent.',
    })
  }
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } }
}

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
    languageOptions: { parserOptions: { project: 'src/tsconfig.json' } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      'max-lines': ['error', 300],
    },
  },
  ...[...LAYERS, ...EDGES].map(layerRule),
  {
    files: ['test/**'],
    // A decorated class is used by being declared. Test classes are named in capitals.
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^[A-Z][a-z]' }],
    },
  },
)
