import type { FastifyInstance } from 'fastify'
import type { VersionBundle } from '../bundle.js'
import { messageOf } from '../data/errors.js'
import { apisOf, type VersionedApi } from '../plugin/api.js'
import { isRecord } from '../schema/schema.js'
import { LATEST } from '../versions/timeline.js'
import { loadModule, runUserCode } from './load-module.js'
import { readSettings } from './settings.js'
import { UsageError } from './usage-error.js'

/** One bundle of the app. */
export interface Scope {
  /** Its prefix, which is empty at the root. Later bundles with the same prefix add `~2`, `~3` and so on. */
  name: string
  api: VersionedApi
}

/** The mistakes that stopped the app from starting. */
export interface Mistakes extends UsageError {
  problems: readonly string[]
}

export interface LoadedApp {
  scopes: Scope[]
  /** Only with `despiteMistakes`. */
  mistakes?: Mistakes
}

const NO_ARGUMENTS =
  'The function is called with no arguments. For a plugin, write a module with: export default () => Fastify().register(plugin)'

/** Builds and starts the app without listening, runs `work`, and closes it. */
export async function withApp<Result>(
  options: { app?: string; despiteMistakes?: boolean },
  work: (loaded: LoadedApp) => Promise<Result>,
): Promise<Result> {
  const file = options.app ?? readSettings().app
  if (file === undefined) {
    throw new UsageError('No app was named. Pass --app FILE, or add "api-versions": { "app": "FILE" } to package.json.')
  }
  const app = await buildApp(file)
  try {
    const mistakes = await start(app, file)
    if (mistakes && !options.despiteMistakes) throw mistakes
    const scopes = scopesOf(app)
    if (scopes.length === 0)
      throw mistakes ?? new UsageError(`The app of ${file} does not register the apiVersions plugin.`)
    return await runUserCode(`Cannot read the app of ${file}`, () => work({ scopes, mistakes }))
  } finally {
    // The result is in hand, and an app that half started often cannot close. The process ends either way.
    await runUserCode(`Cannot close the app of ${file}`, () => Promise.race([app.close(), closingTime()])).catch(
      () => {},
    )
  }
}

function closingTime(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 5000))
}

async function buildApp(file: string): Promise<FastifyInstance> {
  const loaded = await loadModule(file)
  // TypeScript that was compiled to CommonJS keeps its default export one level further down.
  const inner = isRecord(loaded.default) && 'default' in loaded.default ? loaded.default.default : loaded.default
  // The loader lets a module stand in for its default export, so awaiting the module can give the instance itself.
  const exported = inner ?? loaded
  if (typeof exported !== 'function' && !isApp(exported)) {
    throw new UsageError(`${file} needs a default export: a function that builds the app without listening.`)
  }
  // An instance is a thenable, so it travels in a list.
  const [app] = await runUserCode(`Cannot build the app of ${file}`, async () => [
    typeof exported === 'function' ? await exported() : exported,
  ]).catch((error: UsageError) => {
    const lacksArgument = typeof exported === 'function' && exported.length > 0 && error.cause instanceof TypeError
    throw lacksArgument ? new UsageError(`${error.message}\n${NO_ARGUMENTS}`, { cause: error.cause }) : error
  })
  if (isApp(app)) return app
  throw new UsageError(`The default export of ${file} must return the Fastify instance.`)
}

function isApp(value: unknown): value is FastifyInstance {
  return isRecord(value) && typeof value.ready === 'function' && typeof value.inject === 'function'
}

async function start(app: FastifyInstance, file: string): Promise<Mistakes | undefined> {
  try {
    await runUserCode(`Cannot start the app of ${file}`, async () => void (await app.ready()))
    return undefined
  } catch (error) {
    const { problems } = Object((error as Error).cause) as { problems?: unknown }
    if (!Array.isArray(problems)) throw error
    return Object.assign(error as UsageError, { problems })
  }
}

function scopesOf(app: FastifyInstance): Scope[] {
  const prefixes = apisOf(app).map((api) => api.app.prefix.replace(/\/$/, ''))
  return apisOf(app).map((api, index) => {
    const earlier = prefixes.slice(0, index).filter((prefix) => prefix === prefixes[index]).length
    return { name: `${prefixes[index]}${earlier === 0 ? '' : `~${earlier + 1}`}`, api }
  })
}

export function selectScope(scopes: readonly Scope[], wanted: string | undefined): Scope {
  const bare = (name: string): string => name.replace(/^\/|\/$/g, '')
  const matching = scopes.filter(({ name }) => wanted === undefined || bare(name) === bare(wanted))
  if (matching.length === 1) return matching[0] as Scope
  const problem = wanted === undefined ? 'The app has several bundles' : `The app has no bundle under ${wanted}`
  throw new UsageError(`${problem}. Pass --scope with one of: ${scopes.map(({ name }) => name || '/').join(', ')}.`)
}

/** The exact value of the version that the user named. */
export function resolveVersion(versions: VersionBundle, text: string = LATEST): string {
  try {
    return versions.resolve(text).value
  } catch (cause) {
    throw new UsageError(messageOf(cause), { cause })
  }
}
