// Sends 100,000 requests that each name another version, and prints how far the heap grew. It needs --expose-gc.
import { Agent, get } from 'node:http'
import Fastify from 'fastify'
import { apiVersions, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'

const User = { $id: 'User', type: 'object', properties: { username: { type: 'string' } } }

class RenameLogin extends VersionChange {
  description = 'Renamed.'
  instructions = [schema(User).field('username').had({ name: 'login' })]
}

const app = Fastify()
await app.register(apiVersions, {
  versions: new VersionBundle({
    versions: [new Version('2100-01-01', { changes: [RenameLogin] }), new Version('2000-01-01')],
  }),
})
app.get('/', { schema: { response: { 200: User } } }, async () => ({ username: 'ada' }))
const address = await app.listen({ host: '127.0.0.1', port: 0 })
const agent = new Agent({ keepAlive: true })

async function send(first, count) {
  const statuses = {}
  let next = first
  const loop = async () => {
    while (next < first + count) {
      const number = next++
      const version = number % 2 ? `junk-${number}` : new Date(Date.UTC(2000, 0, 1 + number)).toISOString().slice(0, 10)
      const response = await new Promise((resolve) =>
        get(address, { agent, headers: { 'x-api-version': version } }, resolve),
      )
      statuses[response.statusCode] = (statuses[response.statusCode] ?? 0) + 1
      await response.toArray()
    }
  }
  await Promise.all(Array.from({ length: 16 }, loop))
  globalThis.gc()
  return { statuses, heap: process.memoryUsage().heapUsed }
}

const warm = await send(100_000, 10_000)
const { statuses, heap } = await send(0, 100_000)
console.log(JSON.stringify({ statuses, growth: heap - warm.heap }))
agent.destroy()
await app.close()
