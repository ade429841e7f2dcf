// Gathers the properties of one container.
import { documentNode } from './layers/dotted-keys'
import { PropertyError } from './errors'
import { overlay } from './layers/overlay'
import { Properties } from './reading/properties'
import { EMPTY, nodeOfData } from './tree/node'

export interface Loaded {
  readonly properties: Properties
  readonly problems: readonly PropertyError[]
  /** Those that have selected a file, or that a section names. */
  readonly usedProfiles: ReadonlySet<string>
}

/** The parameters win over every file. */
export function loadProperties(files: readonly string[], profiles: readonly string[], parameters: object): Loaded {
  const problems: PropertyError[] = []
  const usedProfiles = new Set<string>()
  const attempt = (load: () => void): void => {
    try {
      load()
    } catch (error) {
      if (!(error instanceof PropertyError)) throw error
      problems.push(error)
    }
  }
  let tree =
    files.length > 0
      ? (require('./layers/files') as typeof import('./layers/files')).loadFiles(files, profiles, usedProfiles, attempt)
      : EMPTY
  attempt(() => {
    tree = overlay(tree, documentNode(nodeOfData(parameters, 'world parameters').children ?? []))
  })
  const properties = new Properties(tree, files, profiles)
  return { properties, problems: problems.concat(properties.findCycle() ?? []), usedProfiles }
}
