import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base'
import buildApp from './traced-app.js'

const exporter = new InMemorySpanExporter()
const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] })
const app = await buildApp(provider)

for (const [version, payload] of [
  ['2024-07-09', { login: 'ada' }],
  ['latest', { username: 'ada' }],
  ['2024-01-01', {}],
  ['nonsense', {}],
] as const) {
  await app.inject({ method: 'POST', url: '/users', headers: { 'x-api-version': version }, payload })
}
await provider.forceFlush()

const requests = exporter.getFinishedSpans().filter(({ name }) => name === 'request')
console.log(
  JSON.stringify(
    requests.map(({ attributes }) => [attributes['http.response.status_code'], attributes['api.version']]),
  ),
)
