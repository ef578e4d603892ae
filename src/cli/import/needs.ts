import Fastify from 'fastify'
import { apiVersions } from '../../api-versions.js'
import { VersionBundle } from '../../bundle.js'
import { messageOf } from '../../data/errors.js'
import { asObject } from '../../diff/json.js'
import { readOperations } from '../../diff/operations/operations.js'
import { Source } from '../../diff/source.js'
import { FORM_TYPE, isJson, JSON_TYPE } from '../../history/messages/media.js'
import { describedApi } from '../../openapi/glue/described.js'
import { importedRoutes } from '../../openapi/glue/options.js'
import type { DocsOptions } from '../../portal/index.js'
import { Version } from '../../versions/version.js'
import type { ImportedHistory } from './history.js'

/** What the API's versions need of their Fastify instance. */
export interface Needs {
  /** The methods that Fastify does not know, or expects no body with. */
  methodsWithBody: string[]
  /** The media types of bodies that Fastify has no parser for. */
  jsonTypes: string[]
  otherTypes: string[]
  /** Other paths for the portal's pages, where the API has the usual ones. */
  docs: DocsOptions
}

const PAGES = { openapi: '/openapi', ui: '/docs', redoc: '/redoc', changelog: '/changelog', versions: '/versions' }
const WITH_BODY = ['POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']

export function needsOf({ versions }: ImportedHistory): Needs {
  const byVersion = versions.map(({ document }) =>
    readOperations(Source.ofDocument(document, 'older')).filter(({ outgoing }) => !outgoing),
  )
  const operations = byVersion.flat()
  // The plugin itself reads an older form for a route whose head takes only JSON.
  const inJson = new Set(
    byVersion[0]?.flatMap(({ label, body }) => (body.size > 0 && [...body.keys()].every(isJson) ? label : [])),
  )
  const methods = operations
    .filter(({ method, body }) => body.size > 0 || !['GET', 'HEAD', 'TRACE'].includes(method))
    .map(({ method }) => method)
  const types = [
    ...new Set(
      operations.flatMap(({ label, body }) =>
        [...body.keys()].filter((type) => type !== FORM_TYPE || !inJson.has(label)),
      ),
    ),
  ].filter((type) => type !== JSON_TYPE && type !== 'text/plain' && !type.includes('*'))
  const isTaken = (page: string): boolean =>
    operations.some(({ path }) => path.startsWith(page) && /^($|[./])/.test(path.slice(page.length)))
  const moved = Object.entries(PAGES).filter(([, page]) => isTaken(page))
  return {
    methodsWithBody: [...new Set(methods)].filter((method) => !WITH_BODY.includes(method)),
    jsonTypes: types.filter(isJson),
    otherTypes: types.filter((type) => !isJson(type)),
    docs: Object.fromEntries(
      moved.map(([option, page]) => [option, `/api-versions${page}${option === 'openapi' ? '.json' : ''}`]),
    ),
  }
}

/** Starts the app in this process, as the project will. A trial of its history does not ask the router. */
export async function startUpProblems(
  { head, versions: imported, trial }: ImportedHistory,
  { methodsWithBody, docs }: Needs,
): Promise<string[]> {
  const listed = imported.map(({ version }) => new Version(version, { changes: trial.changesOf(version) }))
  const versions = new VersionBundle({ format: 'string', versions: listed, schemas: head.components.schemas })
  const olderRoutes = imported.flatMap(({ draft }) => draft?.routes ?? [])
  const app = Fastify({ exposeHeadRoutes: false })
  try {
    for (const method of methodsWithBody) app.addHttpMethod(method, { hasBody: true, overrideExisting: true })
    await app.register(apiVersions, { ...describedApi(head), versions, docs })
    for (const route of importedRoutes(head, { versions, olderRoutes })) app.route(route)
    await app.ready()
    await app.close()
    return []
  } catch (error) {
    return (asObject(error).problems as string[] | undefined) ?? [messageOf(error)]
  }
}
