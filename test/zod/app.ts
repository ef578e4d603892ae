import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { at, build, problemsOf, V1 } from '../support/app.js'

export const withZod = (routes) => (app) =>
  routes(app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler))

/** An app with the Zod provider's compilers. `versions` is as for `build`. */
export const zodApp = (versions, routes, options = {}, server = {}) => build(versions, withZod(routes), options, server)

/** POST / takes `schema` and answers with what its handler got, or with `reply` under the schema `response`. */
export async function serve(instructions, schema, reply = undefined) {
  const seen = []
  const app = await zodApp([instructions], (app) =>
    app.post('/', { schema }, async ({ body, query }) => {
      seen.push(body ?? query)
      return reply ?? body ?? query
    }),
  )
  const post = (payload, { search = '', version = V1, headers = {} } = {}) =>
    app.inject({ method: 'POST', url: `/${search}`, headers: { ...at(version), ...headers }, payload })
  return { app, seen, post }
}

export const echo = (instructions, body) => serve(instructions, { body, response: { 200: body } })

export const problemsWith = (instructions, schema) =>
  problemsOf(
    [instructions],
    withZod((app) => app.post('/', { schema }, async () => ({}))),
  )
