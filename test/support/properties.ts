import { join } from 'node:path'
import { createContainer } from 'cucumber-scenario-scope/container'
import { folderWith, problems, text, thrown } from './helpers'

/** Configures each file, except those that are a profile's. */
export function load(files, options = {}) {
  const folder = folderWith(files)
  const properties = Object.keys(files)
    .filter((name) => !/-|^\.env\./.test(name))
    .map((name) => join(folder, name))
  const clean = (message) => message.replaceAll(`${folder}/`, '')
  return {
    read: (dependency) => createContainer({ properties, ...options }).get(dependency),
    problems: () => problems({ properties, ...options }).map(clean),
    failure: (dependency) => clean(text(thrown(() => createContainer({ properties, ...options }).get(dependency)))),
  }
}
