import { existsSync } from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import { isRecord } from '../schema/schema.js'
import { didYouMean } from '../suggest.js'
import { parseJson, readText } from './read-file.js'
import { UsageError } from './usage-error.js'

const KEYS = ['app', 'versions', 'lock', 'changes'] as const

/** The paths under `api-versions` in the nearest package.json, made relative to the working directory. */
export interface Settings extends Partial<Record<(typeof KEYS)[number], string>> {
  /** The directory of that package.json, or else the working directory. */
  root: string
}

export function readSettings(): Settings {
  let root = process.cwd()
  while (!existsSync(join(root, 'package.json'))) {
    if (root === dirname(root)) return { root: '.' }
    root = dirname(root)
  }
  const file = shown(join(root, 'package.json'))
  const manifest = parseJson(readText(file), file)
  const section = (isRecord(manifest) ? manifest['api-versions'] : undefined) ?? {}
  if (!isRecord(section)) {
    throw new UsageError(`${file}: "api-versions" must be an object, such as { "app": "src/app.ts" }.`)
  }
  const settings: Settings = { root: shown(root) }
  for (const [name, value] of Object.entries(section)) {
    const key = KEYS.find((each) => each === name)
    if (key === undefined) {
      const advice = didYouMean(name, KEYS) || ` Its settings are: ${KEYS.join(', ')}.`
      throw new UsageError(`${file}: "api-versions" has no setting ${JSON.stringify(name)}.${advice}`)
    }
    if (typeof value !== 'string' || value === '') {
      throw new UsageError(`${file}: "api-versions"."${key}" must be a path, not ${JSON.stringify(value)}.`)
    }
    settings[key] = shown(resolve(root, value))
  }
  return settings
}

/** A path as the user would type it. */
export function shown(path: string): string {
  return relative(process.cwd(), path) || '.'
}
