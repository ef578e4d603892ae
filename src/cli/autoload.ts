import type { Rewrite } from '../data/import-module.js'

/** Two files that jiti imports at once can each get a module that they share while it is still half run. */
const IMPORT_IN_TURN = `
var lastImport
function importInTurn(url) {
  return (lastImport = Promise.resolve(lastImport).then(() => import(url)))
}`

/**
 * Lets @fastify/autoload load TypeScript. It imports the app's files itself, so it is compiled along with the app: its
 * imports then go through the same compiler, and each module still runs once.
 */
export function withAutoload(): Record<string, Rewrite> {
  process.env.FASTIFY_AUTOLOAD_TYPESCRIPT ??= '1'
  return { '@fastify/autoload': (source) => source.replaceAll('await import(', 'await importInTurn(') + IMPORT_IN_TURN }
}
