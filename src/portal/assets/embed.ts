// The build runs this after `tsc`. A bundler sees only what is imported, so the portal's styles and scripts go into a module.
import { cpSync, rmSync, writeFileSync } from 'node:fs'

const source: URL = new URL('../../../src/portal/assets/browser', import.meta.url)
const built: URL = new URL('browser', import.meta.url)

rmSync(built, { recursive: true, force: true })
cpSync(source, built, { recursive: true })
const { BROWSER_FILES } = await import('./browser-files.js')
const text: string = `export const BROWSER_FILES = ${JSON.stringify(BROWSER_FILES, null, 2)}\n`
writeFileSync(new URL('browser-files.js', import.meta.url), text)
