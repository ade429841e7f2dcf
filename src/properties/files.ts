// Loads the configured files, their profile overlays and the world parameters into one tree.
import { existsSync } from 'node:fs'
import { extname } from 'node:path'
import { PropertyError } from './errors'
import { readSource, type SourceText } from './source-text'
import { documentNode, EMPTY, nodeOfData, overlay, type PropertyNode } from './tree'

interface Format {
  parse(source: SourceText): PropertyNode | undefined
}

// Required on first use, so that a suite loads only the parsers it needs.
const FORMATS = new Map<string, () => Format>([
  ['.yaml', () => require('./yaml-format') as Format],
  ['.yml', () => require('./yaml-format') as Format],
  ['.json', () => require('./json-format') as Format],
  ['.properties', () => require('./properties-format') as Format],
])

/** Later layers win: each file in order, then each profile's files, then the parameters. */
export function loadTree(
  files: readonly string[],
  profiles: readonly string[],
  parameters: object,
  report: (problem: PropertyError) => void,
): PropertyNode {
  const overlays = profiles.flatMap((profile) => files.map((file) => profileFile(file, profile))).filter(existsSync)
  const layers = [...files, ...overlays].map((file) => () => readFile(file))
  layers.push(() => documentNode(nodeOfData(parameters, 'world parameters').children ?? []))
  return layers.reduce((tree, read) => {
    try {
      return overlay(tree, read())
    } catch (error) {
      if (!(error instanceof PropertyError)) throw error
      report(error)
      return tree
    }
  }, EMPTY)
}

function profileFile(file: string, profile: string): string {
  const extension = extname(file)
  return `${file.slice(0, file.length - extension.length)}-${profile}${extension}`
}

function readFile(file: string): PropertyNode {
  const format = FORMATS.get(extname(file).toLowerCase())
  if (!format) {
    const fix = `give it one of the extensions ${[...FORMATS.keys()].join(', ')}.`
    throw new PropertyError(`The format of the property file ${file} is unknown.`, fix)
  }
  const root = format().parse(readSource(file)) ?? EMPTY
  if (root.children) return documentNode(root.children)
  throw new PropertyError(
    `${root.origin} holds a list or a single value.`,
    'make the top level a map of names to values.',
  )
}
