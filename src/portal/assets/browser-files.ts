import { readdirSync, readFileSync } from 'node:fs'

const FOLDER = new URL('browser/', import.meta.url)

/** The text of each file in `browser/`, by name. The build writes them into this module, so that bundlers take them along. */
export const BROWSER_FILES: Readonly<Record<string, string>> = Object.fromEntries(
  readdirSync(FOLDER).map((name) => [name, readFileSync(new URL(name, FOLDER), 'utf8')]),
)
