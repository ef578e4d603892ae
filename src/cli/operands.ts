import { statSync } from 'node:fs'
import { DocumentError } from '../diff/index.js'
import type { OpenApiDocument } from '../openapi/document.js'
import type { VersionedApi } from '../plugin/api.js'
import { resolveVersion, selectScope, withApp } from './load-app.js'
import type { AppOptions } from './options.js'
import { aboutFile, readDocument } from './read-document.js'
import { readSettings } from './settings.js'
import { startProgress } from './terminal.js'
import { UsageError } from './usage-error.js'
import { withoutVersion } from './without-version.js'

const FILE_LIKE = /^-$|[\\/]|\.(json|ya?ml)$/i
/** Year first, with slashes: a date, not a path. */
const DATE_LIKE = /^\d{4}\/\d\d?\/\d\d?$/

/** The version that the newer document is, if it is one. */
export interface Served {
  api: VersionedApi
  version: string
}

/** Compares two documents, each named by a file or by a version of the app. The app is loaded only for a version. */
export async function compareOperands<Result>(
  names: { older: string; newer: string },
  options: AppOptions,
  compare: (older: OpenApiDocument, newer: OpenApiDocument, served?: Served) => Result | Promise<Result>,
): Promise<Result> {
  if (names.older === '-' && names.newer === '-')
    throw new UsageError('Only one document can come from standard input.')
  const hasApp = (): boolean => (options.app ?? readSettings().app) !== undefined
  const isFile = (name: string): boolean =>
    (FILE_LIKE.test(name) && !DATE_LIKE.test(name)) || statSync(name, { throwIfNoEntry: false })?.isFile() || !hasApp()
  const progress = startProgress()
  const run = async (api?: VersionedApi): Promise<Result> => {
    const load = async (name: string): Promise<OpenApiDocument> => {
      progress.update(`Reading ${name}`)
      const document =
        api && !isFile(name) ? await api.app.apiVersions.openapi(versionNamed(api, name)) : await readDocument(name)
      return withoutVersion(document as OpenApiDocument, api?.negotiation.sources)
    }
    const [older, newer] = [await load(names.older), await load(names.newer)]
    progress.update('Comparing')
    try {
      const served = api && !isFile(names.newer) ? { api, version: versionNamed(api, names.newer) } : undefined
      return await compare(older, newer, served)
    } catch (error) {
      throw error instanceof DocumentError
        ? new UsageError(aboutFile(error, names[error.side]), { cause: error })
        : error
    }
  }
  try {
    if (isFile(names.older) && isFile(names.newer)) return await run()
    return await withApp(options, ({ scopes }) => run(selectScope(scopes, options.scope).api))
  } finally {
    progress.done()
  }
}

function versionNamed({ versions }: VersionedApi, name: string): string {
  try {
    return resolveVersion(versions, name)
  } catch (cause) {
    throw new UsageError(`${name} is neither a file nor a version. ${(cause as Error).message}`, { cause })
  }
}
