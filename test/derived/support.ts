import { at, build, problemsOf, V1 } from '../support/app.js'

const routesFor = (schemas, seen, answers) => (app) => {
  for (const [name, schema] of Object.entries(schemas)) {
    app.post(`/${name}`, { schema: { body: schema } }, async (request) => {
      seen.push(structuredClone(request.body))
      return {}
    })
    app.get(`/${name}`, { schema: { response: { 200: schema } } }, async () => answers.pop())
  }
}

/** An app that takes and answers each schema at `/NAME`. */
export async function serve(versions, schemas, options = {}) {
  const [seen, answers] = [[], []]
  const app = await build(versions, routesFor(schemas, seen, answers), options)
  return {
    app,
    /** What the handler gets of an old request, or the status and message that refuse it. */
    async up(name, payload, version = V1) {
      const response = await app.inject({ method: 'POST', url: `/${name}`, headers: at(version), payload })
      return response.statusCode === 200 ? seen.pop() : `${response.statusCode} ${response.json().message}`
    },
    /** What an old client gets of a handler's value. */
    async down(name, value, version = V1) {
      answers.push(value)
      const response = await app.inject({ url: `/${name}`, headers: at(version) })
      return response.statusCode === 200 ? response.json() : `${response.statusCode} ${response.json().message}`
    },
  }
}

export const problemsServing = (versions, schemas, options = {}) =>
  problemsOf(versions, routesFor(schemas, [], []), options)
