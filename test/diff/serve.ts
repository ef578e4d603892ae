import Fastify from 'fastify'
import { diff, draft } from '../../src/diff/index.js'
import { apiVersions, Version, VersionBundle } from '../../src/index.js'
import { changeOf, placeholder, toInstruction } from './live.js'

const METHODS = ['get', 'post', 'put', 'patch', 'delete']
const PARTS = { path: 'params', query: 'querystring', header: 'headers', cookie: 'cookies' }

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

function mediaSchema({ content }) {
  const types = Object.keys(content ?? {})
  if (types.length === 0) return undefined
  if (types.join() === 'application/json') return content[types[0]].schema ?? {}
  return { content: Object.fromEntries(types.map((type) => [type, { schema: content[type].schema ?? {} }])) }
}

/** An operation as the schema of a Fastify route. */
export function routeSchema(document, operation) {
  const { operationId, summary, tags, deprecated, security, parameters, requestBody, responses = {} } = operation
  const schema = {
    operationId,
    summary,
    tags,
    deprecated,
    security,
    body: requestBody && mediaSchema(resolve(document, requestBody)),
  }
  for (const parameter of parameters) {
    const name = parameter.in === 'header' ? parameter.name.toLowerCase() : parameter.name
    schema[PARTS[parameter.in]] ??= { type: 'object', properties: {}, required: [] }
    const part = schema[PARTS[parameter.in]]
    part.properties[name] = { ...parameter.schema, ...(parameter.deprecated && { deprecated: true }) }
    if (parameter.required) part.required.push(name)
    if (parameter.style === 'deepObject') Object.assign(part, { style: 'deepObject', explode: true })
  }
  schema.response = {}
  for (const [status, declared] of Object.entries(responses)) {
    const response = resolve(document, declared)
    const headers = Object.entries(response.headers ?? {}).map(([name, one]) => [name, resolve(document, one).schema])
    schema.response[status] = {
      ...(mediaSchema(response) ?? { type: 'null' }),
      ...(headers.length > 0 && { headers: Object.fromEntries(headers) }),
    }
  }
  return Object.fromEntries(Object.entries(schema).filter(([, value]) => value !== undefined))
}

/**
 * Turns a history of documents, newest first, into a bundle: the newest is head, and each change is what the drafter
 * writes for two neighbours. `answer` decides its questions, and `revise` may replace its instructions.
 */
export function historyOf(
  documents,
  { answer = placeholder, revise = (instructions) => instructions, format = 'string' } = {},
) {
  const head = documents[0].document
  const schemas = { ...head.components.schemas }
  const routes = operationsOf(head).map((operation) => ({ operation, schema: routeSchema(head, operation) }))
  const ids = new Map()
  const schemaId = (name) => ids.get(name) ?? name
  const drafts = []
  const versions = documents.map(({ version, document }, index) => {
    const older = documents[index + 1]?.document
    if (!older) return new Version(version)
    const drafted = draft(older, document, { schemaId })
    drafts.push(drafted)
    for (const { kind, before, after } of drafted.entries)
      if (kind === 'schema.renamed') ids.set(before, schemaId(after))
    for (const { $id } of drafted.schemas) ids.set($id, $id)

    // A team keeps the route of a removed endpoint, with the schemas that only it used.
    const keep = (value) =>
      JSON.parse(JSON.stringify(value), (key, ref) => {
        if (key !== '$ref' || typeof ref !== 'string') return ref
        const name = ref.split('/').at(-1)
        if (!ids.has(name) && !(name in schemas)) {
          schemas[name] = {}
          schemas[name] = keep(older.components.schemas[name])
        }
        return schemaId(name)
      })
    for (const operation of operationsOf(older)) {
      const isRemoved = ({ kind, method, path }) =>
        kind === 'endpoint.removed' && method === operation.method && path === operation.path
      if (drafted.entries.some(isRemoved))
        routes.push({ operation, schema: keep(routeSchema(older, operation)), older: true })
    }
    const instructions = revise(drafted.instructions.map((one) => toInstruction(one, answer)))
    const changes = instructions.length > 0 ? [changeOf(`What ${version} changed.`, instructions)] : []
    return new Version(version, { changes })
  })
  return { bundle: new VersionBundle({ versions, schemas, format }), routes, drafts, head }
}

/**
 * An app with the routes of a history. It is not ready yet, so that a test can add to it. With `compile: false` it is
 * good for its documents alone, and skips the minutes that Fastify's compilers take over a large API.
 */
export async function serve({ bundle, routes, head }, { handler = () => () => ({}), compile = true } = {}) {
  // With `removeAdditional`, each closed branch of a `oneOf` would strip the fields of the branches after it.
  const customOptions = { strict: false, logger: false, removeAdditional: false }
  const app = Fastify({ exposeHeadRoutes: false, ajv: { customOptions } })
  // Stripe declares an empty form as the body of each GET.
  if (routes.some(({ operation }) => operation.method === 'GET' && operation.requestBody)) {
    app.addHttpMethod('GET', { hasBody: true, overrideExisting: true })
  }
  if (!compile) app.setValidatorCompiler(() => () => true).setSerializerCompiler(() => JSON.stringify)
  const { info, security, components } = head
  const openapi = { info, security, components: { securitySchemes: components.securitySchemes } }
  const webhooks = Object.entries(head['x-webhooks'] ?? {}).map(([name, { post }]) => [
    name,
    routeSchema(head, { security: [], ...post, parameters: (post.parameters ?? []).map((one) => resolve(head, one)) }),
  ])
  // GitHub has a /versions of its own.
  const docs = { versions: '/api-versions' }
  await app.register(apiVersions, { versions: bundle, openapi, webhooks: Object.fromEntries(webhooks), docs })
  for (const { operation, schema, older } of routes) {
    app.route({
      method: operation.method,
      url: operation.path.replace(/\{([^}]+)\}/g, ':$1'),
      schema,
      config: older ? { apiVersions: { onlyInOlderVersions: true } } : {},
      handler: handler(operation),
    })
  }
  return app
}

/** How an app's document of one version differs from another document. */
export async function differences(app, version, published) {
  const { entries } = diff(published, await app.apiVersions.openapi(version))
  // An app's document always has the version parameter, and never a schema that nothing uses.
  return entries.filter(({ kind, field }) => field !== 'x-api-version' && !/^schema\.(added|removed)/.test(kind))
}
