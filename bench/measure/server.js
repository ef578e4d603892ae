// One app in a process of its own, which reports on itself to the process that started it.
import { executionAsyncResource } from 'node:async_hooks'

// If a full collection finds none of the objects that `nextTick` makes, V8 drops their shape, and the process stays about
// a quarter slower. That befalls any server by chance, so every server here keeps one alive.
globalThis.tick = await new Promise((resolve) => process.nextTick(() => resolve(executionAsyncResource())))

const { app: name, ...options } = JSON.parse(process.argv[2])
const { build } = await import(`../apps/${name}.js`)

const loaded = performance.now()
const app = await build(options)
await app.listen({ host: '127.0.0.1', port: 0 })
const ready = performance.now()

process.on('disconnect', () => process.exit())
process.on('message', (question) => {
  if (question === 'memory') globalThis.gc()
  process.send(question === 'memory' ? process.memoryUsage() : process.cpuUsage())
})
process.send({ port: app.server.address().port, startMs: ready, buildMs: ready - loaded })
