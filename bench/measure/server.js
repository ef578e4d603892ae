// One app in a process of its own, which reports on itself to the process that started it.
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
