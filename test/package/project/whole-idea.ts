import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { apiVersions, endpoint, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'

const User = Type.Object({ username: Type.String() }, { $id: 'User' })

class RenameLogin extends VersionChange {
  description = '`login` is now `username`, and creating a user answers 201.'
  instructions = [
    schema(User).field('username').had({ name: 'login' }),
    endpoint('POST', '/users').had({ statusCode: 200 }),
  ]
}

const versions = new VersionBundle({
  versions: [new Version('2025-06-01', { changes: [RenameLogin] }), new Version('2024-01-01')],
})

const app = Fastify()
await app.register(apiVersions, { versions })
app.post('/users', { schema: { body: User, response: { 201: User } } }, async (request, reply) =>
  reply.code(201).send(request.body),
)

export { app, User, versions }
