import { at, build, V1 } from '../support/app.js'

export const JSON_TYPE = 'application/json'
export const VND = 'application/vnd.acme+json'
export const FORM = 'application/x-www-form-urlencoded'

export const string = { type: 'string' }
export const integer = { type: 'integer' }
export const list = (items) => ({ type: 'array', items })
export const object = (properties, required) => ({ type: 'object', properties, ...(required && { required }) })
export const content = (schemas) => ({
  content: Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }])),
})

/** An app with one POST route, which answers with what its handler saw unless it has a `handler`. */
export async function routeApp(versions, schema, { url = '/items', handler = seen, ...options } = {}, server = {}) {
  const app = await build(versions, (app) => app.post(url, { schema }, handler), options, server)
  const send = ({ type, headers, ...request } = {}, version = V1) =>
    app.inject({
      method: 'POST',
      url,
      ...request,
      headers: { ...at(version), ...(type && { 'content-type': type }), ...headers },
    })
  const operation = async (version) => Object.values((await app.apiVersions.openapi(version)).paths)[0].post
  return { app, send, operation }
}

async function seen({ body, query, params, headers, mediaType }) {
  return { body, query, params, tags: headers['x-tags'], type: headers['content-type'], mediaType }
}

export const messagesOf = async (app) =>
  (await app.inject('/changelog.json'))
    .json()
    .versions.flatMap(({ changes }) => changes.flatMap(({ entries }) => entries.map(({ message }) => message)))
