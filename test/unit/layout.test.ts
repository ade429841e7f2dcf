import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { ROOT } from '../support/helpers'

describe('the source', () => {
  it('has no folder with more than 14 files', () => {
    const files = readdirSync(join(ROOT, 'src'), { recursive: true, withFileTypes: true }).filter((it) => it.isFile())
    const folders = files.map(({ parentPath }) => parentPath)
    expect([...new Set(folders)].filter((folder) => folders.filter((it) => it === folder).length > 14)).to.eql([])
  })
})
