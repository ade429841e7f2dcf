// Each folder here is a program written against one release, with the commands that it was run by. It must pass on
// the packed package as it stands: when it fails, mend the library. PACKAGE names another tarball to run it against.
// Commands that start with npx stand as that release printed them, since users keep those. The browser is Chromium.
import { cpSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { CLEAN_PATH, npmInstall, outsideFolder, tarball } from '../support/installed'
import { execute } from '../support/project'

for (const release of readdirSync(__dirname).filter((name) => !name.endsWith('.ts'))) {
  describe(`a program written against ${release}`, () => {
    const folder = outsideFolder({})
    const PATH = `${join(folder, 'node_modules/.bin')}:${CLEAN_PATH}`

    before(async () => {
      cpSync(join(__dirname, release), folder, { recursive: true })
      const tools = ['@cucumber/cucumber@12.9', 'ts-node@10.9', 'typescript@6.0', '@types/node@20', 'playwright@1.66']
      await npmInstall(folder, [await tarball(), ...tools])
    })

    for (const { run, code, prints } of require(`./${release}/commands.json`)) {
      it(run, async () => {
        const result = await execute('sh', ['-c', run], folder, { PATH })
        expect(result.code, result.output).to.equal(code)
        for (const text of prints) expect(result.output).to.contain(text)
      })
    }
  })
}
