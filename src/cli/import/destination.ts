import { closeSync, existsSync, lstatSync, mkdirSync, openSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { asObject } from '../../diff/json.js'
import { parseJson, readText } from '../read-file.js'
import { readSettings } from '../settings.js'
import { fileError, UsageError } from '../usage-error.js'

/** The directory that a project is written to, and what its surroundings ask for. */
export interface Destination {
  directory: string
  language: 'js' | 'ts'
  /** Of the modules: `.js`, or `.mts` and the like where a package.json makes those CommonJS. */
  extension: string
  hasManifest: boolean
}

export function destinationOf(directory: string): Destination {
  const manifest = join(directory, 'package.json')
  const hasManifest = existsSync(manifest)
  const isModule = !hasManifest || asObject(parseJson(readText(manifest), manifest)).type === 'module'
  const { root, app = '' } = readSettings()
  const isTypeScript =
    /\.[cm]?ts$/.test(app) ||
    [directory, dirname(directory), '.', root].some((each) => existsSync(join(each, 'tsconfig.json')))
  const language = isTypeScript ? 'ts' : 'js'
  return { directory, language, extension: `.${isModule ? '' : 'm'}${language}`, hasManifest }
}

export function refuseTaken(directory: string, names: Iterable<string>): void {
  const isTaken = (path: string): boolean => {
    try {
      return lstatSync(path, { throwIfNoEntry: false }) !== undefined
    } catch (cause) {
      throw fileError('write', path, cause)
    }
  }
  const taken = [...names].map((name) => join(directory, name)).filter(isTaken)
  if (taken.length === 0) return
  throw new UsageError(
    `${taken.join(', ')} already ${taken.length === 1 ? 'exists' : 'exist'}, so nothing was written. Pass --out with another directory.`,
  )
}

/** Writes all of the files or none, and none over another. */
export function writeProject(directory: string, files: ReadonlyMap<string, string>): void {
  refuseTaken(directory, files.keys())
  const made: string[] = []
  // With a listener, a signal waits until this function is done.
  const wait = (): void => {}
  process.on('SIGINT', wait).on('SIGTERM', wait)
  try {
    for (const [name, text] of files) {
      const path = join(directory, name)
      try {
        made.push(mkdirSync(dirname(path), { recursive: true }) ?? '')
        const descriptor = openSync(path, 'wx')
        made.push(path)
        writeFileSync(descriptor, text)
        closeSync(descriptor)
      } catch (cause) {
        for (const each of made.filter(Boolean)) rmSync(each, { recursive: true, force: true })
        throw fileError('write', path, cause)
      }
    }
  } finally {
    process.off('SIGINT', wait).off('SIGTERM', wait)
  }
}
