import Fastify from 'fastify'
import { diff, draft } from '../../src/diff/index.js'
import { apiVersions, Version, VersionBundle } from '../../src/index.js'
import { describedApi, describedRoutes } from '../../src/openapi/glue/described.js'
import { changeOf, placeholder, toInstruction } from './live.js'

const METHODS = ['get', 'post', 'put', 'patch', 'delete']

/** Follows a reference to a parameter, response, header or example. */
export function resolve(document, value) {
  const keys = value?.$ref?.split('/').slice(1)
  return keys
    ? resolve(
        document,
        keys.reduce((node, key) => node[key], document),
      )
    : value
}

export function operationsOf(document) {
  return Object.entries(document.paths).flatMap(([path, item]) =>
    METHODS.filter((method) => item[method]).map((method) => ({
      ...item[method],
      method: method.toUpperCase(),
      path,
      parameters: [...(item.parameters ?? []), ...(item[method].parameters ?? [])].map((one) => resolve(document, one)),
    })),
  )
}

/**
 * Turns one document, or a newer and an older, into a bundle: the first is head, and its change is what the drafter
 * writes for the two. `answer` decides its questions, and `revise` may replace its instructions.
 */
export function historyOf(
  [newer, older],
  { answer = placeholder, revise = (instructions) => instructions, format = 'string' } = {},
) {
  const head = newer.document
  const drafts = older ? [draft(older.document, head, { declaresRoutes: (id) => id })] : []
  const instructions = drafts.flatMap((drafted) =>
    revise(drafted.instructions.map((one) => toInstruction(one, answer))),
  )
  const changes = instructions.length > 0 ? [changeOf(`What ${newer.version} changed.`, instructions)] : []
  const versions = [new Version(newer.version, { changes }), ...(older ? [new Version(older.version)] : [])]
  return { bundle: new VersionBundle({ versions, schemas: head.components.schemas, format }), drafts, head }
}

/**
 * An app with the routes of a history. It is not ready yet, so that a test can add to it. With `compile: false` it is
 * good for its documents alone, and skips the minutes that Fastify's compilers take over a large API.
 */
export async function serve({ bundle, drafts, head }, { handler = () => () => ({}), compile = true } = {}) {
  // With `removeAdditional`, each closed branch of a `oneOf` would strip the fields of the branches after it.
  const customOptions = { strict: false, logger: false, removeAdditional: false }
  const app = Fastify({ exposeHeadRoutes: false, ajv: { customOptions } })
  if (!compile) app.setValidatorCompiler(() => () => true).setSerializerCompiler(() => JSON.stringify)
  await app.register(apiVersions, {
    ...describedApi({ webhooks: head['x-webhooks'], ...head }),
    versions: bundle,
    docs: false,
  })
  const config = { apiVersions: { onlyInOlderVersions: true } }
  const older = drafts.flatMap(({ routes }) => routes.map((route) => ({ ...route, config })))
  for (const route of [...describedRoutes(head), ...older]) app.route({ ...route, handler: handler() })
  return app
}

/** How an app's document of one version differs from another document. */
export async function differences(app, version, published) {
  const { entries } = diff(published, await app.apiVersions.openapi(version))
  // An app's document always has the version parameter, and never a schema that nothing uses.
  return entries.filter(({ kind, field }) => field !== 'x-api-version' && !/^schema\.(added|removed)/.test(kind))
}
