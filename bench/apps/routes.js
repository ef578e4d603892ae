export const listOf = (schema) => ({ type: 'object', properties: { data: { type: 'array', items: schema } } })

const params = { type: 'object', properties: { id: { type: 'string' } }, required: ['id'] }

/** Five routes for one resource. The versioned app and its baseline share them, so only their shapes differ. */
export function addRoutes(app, resource, { records: count = 100, headers }) {
  const { path } = resource
  const schema = resource.schema()
  const records = resource.records(count)
  const list = { data: records }

  const answer = (read) =>
    headers
      ? async (request, reply) => {
          reply.headers(headers)
          return read(request)
        }
      : async (request) => read(request)
  const one = answer(() => records[records.length - 1])
  const all = answer(() => list)
  const echo = answer((request) => request.body)

  app.get(path, { schema: { response: { 200: listOf(schema) } } }, all)
  app.post(path, { schema: { body: schema, response: { 200: schema } } }, echo)
  app.get(`${path}/:id`, { schema: { params, response: { 200: schema } } }, one)
  app.put(`${path}/:id`, { schema: { params, body: schema, response: { 200: schema } } }, echo)
  app.delete(`${path}/:id`, { schema: { params, response: { 200: schema } } }, one)
}
