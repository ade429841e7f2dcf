import { join } from 'node:path'

/** The only use of `__dirname` in the modules that every run loads. In the bundle it is another folder of the same depth. */
export const PACKAGE_FOLDER = join(__dirname, '..', '..')
