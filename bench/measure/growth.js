import assert from 'node:assert/strict'
import { GCProfiler } from 'node:v8'
import Fastify from 'fastify'
import { apiVersions, Version, VersionBundle, VersionChange } from '../../dist/index.js'
import { shapes } from '../apps/shapes.js'
import { interleave } from './statistics.js'

/*
 * A process of its own, started with a young generation so large that collections are rare. What the requests allocate
 * is what the heap grows by, and what any collection frees. It prints the CPU time and memory of a request, large and small.
 */

const [name, rounds] = process.argv.slice(2)
const { size, schemas, instructions, at } = shapes[name]
const REQUESTS = 10

class Change extends VersionChange {
  description = 'One change.'
  instructions = instructions
}

async function serve(count) {
  const { sent, seen, answer, got } = at(count)
  const versions = new VersionBundle({
    format: 'string',
    versions: [new Version('new', { changes: [Change] }), new Version('old')],
  })
  const app = Fastify()
  await app.register(apiVersions, { versions })
  for (const each of schemas) app.addSchema(each)
  let body
  app.post('/', { schema: { body: { $ref: 'Root' }, response: { 200: { $ref: 'Root' } } } }, async (request) => {
    body = request.body
    return answer
  })
  const headers = { 'x-api-version': 'old', 'content-type': 'application/json' }
  const payload = JSON.stringify(sent)
  const send = () => app.inject({ method: 'POST', url: '/', headers, payload })
  assert.deepEqual((await send()).json(), got)
  assert.deepEqual(body, seen)
  for (let index = 0; index < 100; index++) await send()
  return send
}

async function measure(send) {
  globalThis.gc({ type: 'minor' })
  const profiler = new GCProfiler()
  profiler.start()
  const [heap, start] = [process.memoryUsage().heapUsed, process.cpuUsage()]
  for (let index = 0; index < REQUESTS; index++) await send()
  const { user, system } = process.cpuUsage(start)
  const grown = process.memoryUsage().heapUsed - heap
  const used = ({ heapStatistics }) => heapStatistics.usedHeapSize
  const freed = profiler.stop().statistics.reduce((sum, each) => sum + used(each.beforeGC) - used(each.afterGC), 0)
  return { cpu: (user + system) / 1000 / REQUESTS, memory: (grown + freed) / 1024 / REQUESTS }
}

console.log(JSON.stringify(await interleave(Number(rounds), [await serve(size * 10), await serve(size)], measure)))
