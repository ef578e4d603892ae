import Fastify from 'fastify'
import { apiVersions, Version, VersionBundle } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { onTestFinished } from 'vitest'
import { change } from './orders-app.js'

export const text = { type: 'string' }
export const integer = { type: 'integer' }
export const flag = { type: 'boolean' }
export const object = (properties, required = [], more = {}) => ({ type: 'object', properties, required, ...more })
export const named = ($id, ...rest) => ({ $id, ...object(...rest) })
export const list = (items, more) => ({ type: 'array', items, ...more })

const handler = async (request) => request.body

export const echo = (body) => (app) => app.post('/', { schema: { body, response: { 200: body } } }, handler)
export const takes = (body) => (app) => app.post('/', { schema: { body } }, handler)
export const gives = (body) => (app) => app.get('/', { schema: { response: { 200: body } } }, handler)

/** The change under test is `Suspect`. `head` and `newer` hold the instructions of the changes above it. */
export async function appWith(routes, instructions, { head, newer = [], fastify, schemas, webhooks } = {}) {
  const versions = new VersionBundle({
    head: head && [change('InHead', head)],
    versions: [
      new Version('2025-06-01', { changes: newer.length > 0 ? [change('Newer', newer)] : [] }),
      new Version('2025-01-01', { changes: [change('Suspect', instructions)] }),
      new Version('2024-01-01'),
    ],
    schemas,
  })
  const app = Fastify(fastify)
  onTestFinished(() => app.close())
  await app.register(apiVersions, { versions, webhooks })
  for (const add of [routes].flat()) add(app)
  return app
}

/** The warnings of an app that has no failures. */
export async function warningsOf(...setup) {
  return (await verify(await appWith(...setup))).warnings
}
