// Runs after `tsc`. A bundler sees only what is imported, so the portal's styles and scripts go into a module.
import { cpSync, rmSync, writeFileSync } from 'node:fs'

const source = new URL('../src/portal/assets/', import.meta.url)
const built = new URL('../dist/portal/assets/', import.meta.url)
const module = new URL('browser-files.js', built)

rmSync(new URL('browser', built), { recursive: true, force: true })
cpSync(new URL('browser', source), new URL('browser', built), { recursive: true })
const { BROWSER_FILES } = await import(module)
writeFileSync(module, `export const BROWSER_FILES = ${JSON.stringify(BROWSER_FILES, null, 2)}\n`)
