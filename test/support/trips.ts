import { Version, VersionBundle } from 'fastify-api-versions'
import { expect } from 'vitest'
import { bundle, change, echoApp, problemsOf, V1, V2 } from './app.js'
import { ref } from './schemas.js'

/** One version with all the instructions in one change, and one with a change for each. */
export function groupings(schemas, instructions) {
  const apart = instructions.map((instruction, index) => change([instruction], `Change${index}`))
  return [
    bundle([instructions], { schemas }),
    new VersionBundle({ schemas, versions: [new Version(V2, { changes: apart }), new Version(V1)] }),
  ]
}

/** An old client sends `old`, the handler sees `head` and returns it, and the client gets `back`. So says `migrate`. */
export async function expectTrip(versions, schemas, { old, head, back = old }, server = {}) {
  const before = (app) => schemas.map((schema) => app.addSchema(schema))
  const { post, seen } = await echoApp(versions, ref(schemas[0].$id), { before }, server)
  const response = await post(old)
  expect({ seen, answer: response.json() }).toEqual({ seen: [head], answer: back })
  expect(versions.migrate(schemas[0].$id, old, { from: V1 })).toEqual(head)
  expect(versions.migrate(schemas[0].$id, head, { to: V1 })).toEqual(back)
}

/** The same, however the instructions are grouped. The first schema is the one that travels. */
export async function expectTrips(schemas, instructions, values, server = {}) {
  for (const versions of groupings(schemas, instructions)) await expectTrip(versions, schemas, values, server)
}

/** What start-up says of an app that takes and answers the first schema. */
export function problemsWith(schemas, instructions, route = undefined) {
  const body = ref(schemas[0].$id)
  return problemsOf(bundle([instructions], { schemas }), (app) => {
    for (const schema of schemas) app.addSchema(schema)
    app.post('/', { schema: route ?? { body, response: { 200: body } } }, async (request) => request.body)
  })
}
