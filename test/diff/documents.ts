export const string = { type: 'string' }
export const integer = { type: 'integer' }

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
export const json = (schema) => ({ description: 'A body', content: { 'application/json': { schema } } })

/** A name that ends in `?` is optional. */
export function object(fields, keywords = {}) {
  const required = Object.keys(fields).filter((name) => !name.endsWith('?'))
  const properties = Object.fromEntries(
    Object.entries(fields).map(([name, schema]) => [name.replace(/\?$/, ''), schema]),
  )
  return { type: 'object', properties, ...(required.length > 0 && { required }), ...keywords }
}

export function document(paths, schemas = {}, rest = {}) {
  return { openapi: '3.1.0', info: { title: 'Test', version: '1' }, paths, components: { schemas }, ...rest }
}

export const accepts = (schema, rest = {}) => ({
  requestBody: { required: true, ...json(schema) },
  responses: { 204: { description: 'Done' } },
  ...rest,
})

export const returns = (schema, rest = {}) => ({ responses: { 200: json(schema) }, ...rest })

/** One route that both takes and returns a `User`. */
export function usersApi(User, others = {}) {
  const post = accepts(ref('User'), { responses: { 200: json(ref('User')) } })
  return document({ '/users': { post } }, { User, ...others })
}
