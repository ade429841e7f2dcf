// Checks the committed API reports against the built declarations. With --update, rewrites them.
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor'

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))
const none = { logLevel: 'none' }

// /register exports nothing, and /snippets is called by Cucumber alone.
for (const entry of ['.', './container', './playwright', './pool', './web', './tsflow']) {
  const name = entry.slice(2) || 'main'
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      newlineKind: 'lf',
      mainEntryPointFilePath: resolve(exports[entry].replace(/\.js$/, '.d.ts')),
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'nodenext', target: 'es2023', types: ['node'], strict: true },
          include: ['dist'],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve('api'),
        reportTempFolder: resolve('tmp/api'),
      },
      messages: { extractorMessageReporting: { default: none }, tsdocMessageReporting: { default: none } },
    },
  })
  const { succeeded } = Extractor.invoke(config, { localBuild: process.argv.includes('--update') })
  const hasAny = /\bany\b/.test(readFileSync(`api/${name}.api.md`, 'utf8').replace(/^\s*(\/\/|>).*$/gm, ''))
  if (hasAny) console.error(`api/${name}.api.md has \`any\` in a public type.`)
  if (!succeeded) console.error('If the change is meant, run: npm run api -- --update')
  if (hasAny || !succeeded) process.exitCode = 1
}
