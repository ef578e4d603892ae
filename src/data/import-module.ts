import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { TransformOptions, TransformResult } from 'jiti'
import { decodeText } from './decode.js'

export type ModuleExports = Record<string, unknown>

export type Rewrite = (source: string) => string

const ENTRY_POINTS = ['', '/core', '/data', '/testing'].map((entry) => `fastify-api-versions${entry}`)
/** How Node fails on TypeScript: it cannot strip the types, or cannot follow imports written for a compiler. */
const NEEDS_COMPILER = /^ERR_(UNKNOWN_FILE_EXTENSION|MODULE_NOT_FOUND|UNSUPPORTED_)/

/**
 * Imports a user's module. Node's own loader comes first, so that under `tsx` or after a build the module is the very
 * one that the app imports.
 */
export async function importModule(path: string): Promise<ModuleExports> {
  try {
    return await import(pathToFileURL(path).href)
  } catch (error) {
    const needsCompiler =
      error instanceof SyntaxError || NEEDS_COMPILER.test((error as NodeJS.ErrnoException)?.code ?? '')
    if (needsCompiler && /\.[cm]?ts$/.test(path)) return compileModule(path)
    throw error
  }
}

/**
 * Imports TypeScript or JavaScript through jiti, with the `paths` of its tsconfig.json. Installed packages are left to
 * Node, but for those in `packages`.
 */
export async function compileModule(path: string, packages: Record<string, Rewrite> = {}): Promise<ModuleExports> {
  const { createJiti } = await import('jiti')
  const require = createRequire(import.meta.url)
  // The module and its caller must share one copy of this library, whatever a tsconfig.json maps.
  const virtualModules = {}
  for (const name of ENTRY_POINTS) Object.defineProperty(virtualModules, name, { get: () => require(name) })
  const compiler = createJiti(path)
  const transformModules = Object.keys(packages)
  const transform = (file: TransformOptions): TransformResult => {
    const name = transformModules.find((each) => file.filename?.includes(`/node_modules/${each}/`))
    const rewritten = name === undefined ? undefined : packages[name]?.(file.source)
    return { code: compiler.transform(rewritten === undefined ? decoded(file) : { ...file, source: rewritten }) }
  }
  return createJiti(path, { tsconfigPaths: true, virtualModules, transformModules, transform }).import(path)
}

/** jiti reads every file as UTF-8, which garbles the byte-order mark of UTF-16. TypeScript itself takes both. */
function decoded(file: TransformOptions): TransformOptions {
  if (file.filename === undefined || !file.source.startsWith('\ufffd\ufffd')) return file
  return { ...file, source: decodeText(readFileSync(file.filename)) }
}

/** A path, given as one or as a `file:` URL. */
export function toPath(location: string | URL): string {
  return typeof location === 'string' && !location.startsWith('file:') ? location : fileURLToPath(location)
}
