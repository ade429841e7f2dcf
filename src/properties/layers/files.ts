// Loads the configured files, their profile overlays and the world parameters into one tree.
import { existsSync } from 'node:fs'
import { basename, extname } from 'node:path'
import { documentNode, refuseTwoSpellings } from './dotted-keys'
import { PropertyError } from '../errors'
import { overlay } from './overlay'
import { applies } from '../formats/sections'
import { readSource, type SourceText } from '../formats/source-text'
import { EMPTY, type PropertyNode } from '../tree/node'

interface Format {
  /** One node for each section of the file. */
  parse(source: SourceText): PropertyNode[]
}

// Required on first use, so that a suite loads only the parsers it needs.
const FORMATS = new Map<string, () => Format>([
  ['.yaml', () => require('../formats/yaml') as Format],
  ['.yml', () => require('../formats/yaml') as Format],
  ['.json', () => require('../formats/json') as Format],
  ['.properties', () => require('../formats/java-properties') as Format],
  ['.env', () => require('../formats/env') as Format],
])
const OPTIONAL = /^optional:/
/** A profile's file may be in any of these when the main file is. */
const SPRING_EXTENSIONS = ['.yaml', '.yml', '.properties']

/** Later layers win: each file in order, then each profile's files. Adds the profiles that it has a use for to `used`. */
export function loadFiles(
  entries: readonly string[],
  profiles: readonly string[],
  used: Set<string>,
  attempt: (load: () => void) => void,
): PropertyNode {
  const files = entries.map((entry) => entry.replace(OPTIONAL, ''))
  const present = files.filter((file, index) => file === entries[index] || existsSync(file))
  const overlays = profiles.flatMap((profile) => {
    const found = files.flatMap((file) => profileFiles(file, profile, files))
    if (found.length > 0) used.add(profile)
    return found
  })
  let tree = EMPTY
  for (const file of [...present, ...overlays]) {
    attempt(() => {
      const sections = readSections(file)
      for (const section of sections) {
        if (applies(section, sections.length > 1, profiles, used)) tree = overlay(tree, section)
      }
    })
  }
  return tree
}

function profileFiles(file: string, profile: string, configured: readonly string[]): string[] {
  if (isDotEnv(file)) return [`${file}.${profile}`].filter(existsSync)
  const extension = extname(file)
  const stem = file.slice(0, file.length - extension.length)
  const others = SPRING_EXTENSIONS.includes(extension) ? SPRING_EXTENSIONS : []
  // A main file in another format finds its own overlay, in its own turn.
  const unclaimed = others.filter((other) => !configured.includes(stem + other))
  return [...unclaimed, extension].map((ending) => `${stem}-${profile}${ending}`).filter(existsSync)
}

/** `.env` or `.env.local`, but not `.env.json`. */
function isDotEnv(file: string): boolean {
  return /^\.env($|\.)/.test(basename(file)) && !FORMATS.has(extname(file).toLowerCase())
}

function readSections(file: string): PropertyNode[] {
  const extension = isDotEnv(file) ? '.env' : extname(file).toLowerCase()
  const format = FORMATS.get(extension)
  if (!format) {
    const fix = `give it one of the extensions ${[...FORMATS.keys()].join(', ')}.`
    throw new PropertyError(`The format of the property file ${file} is unknown.`, fix)
  }
  return format()
    .parse(readSource(file, extension === '.properties'))
    .map((root) => {
      refuseTwoSpellings(root)
      if (root.children) return documentNode(root.children)
      const lacksSpace = /^[\w.-]+[:=]\S/.test(String(root.scalar))
      throw new PropertyError(
        `${root.origin} holds a list or a single value.`,
        lacksSpace
          ? 'write `name: value`, and add a space after the colon.'
          : 'make the top level a map of names to values.',
      )
    })
}
