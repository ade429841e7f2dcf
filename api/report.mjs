// Checks the committed API reports against the built declarations. With --update, rewrites them.
// Either way, it fails for a public name or member that has no TSDoc.
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor'

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))
const none = { logLevel: 'none' }

// /register exports nothing, and /snippets is called by Cucumber alone.
const ENTRIES = ['.', './container', './playwright', './postgres', './service', './pool', './web', './tsflow']
const declarationsOf = (entry) => resolve(exports[entry].replace(/\.js$/, '.d.ts'))
// One program for all of them, since making it takes most of the time.
let compilerState

for (const entry of ENTRIES) {
  const name = entry.slice(2) || 'main'
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      newlineKind: 'lf',
      mainEntryPointFilePath: declarationsOf(entry),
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
  compilerState ??= CompilerState.create(config, { additionalEntryPoints: ENTRIES.map(declarationsOf) })
  const { succeeded } = Extractor.invoke(config, { compilerState, localBuild: process.argv.includes('--update') })
  const report = readFileSync(`tmp/api/${name}.api.md`, 'utf8')
  const undocumented = Array.from(report.matchAll(/\(undocumented\)\n\s*(.*)/g), ([, declaration]) => declaration)
  for (const declaration of undocumented) console.error(`api/${name}.api.md: write TSDoc for ${declaration}`)
  const hasAny = /\bany\b/.test(report.replace(/^\s*(\/\/|>).*$/gm, ''))
  if (hasAny) console.error(`api/${name}.api.md has \`any\` in a public type.`)
  if (!succeeded) console.error('If the change is meant, run: npm run api -- --update')
  if (hasAny || undocumented.length > 0 || !succeeded) process.exitCode = 1
}
