import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createInterface } from 'node:readline'
import { afterAll, describe, expect, it, onTestFinished } from 'vitest'
import { operationsOf, resolve } from '../diff/serve.js'
import { documentOf } from '../openapi/shop.js'
import { answer } from './adyen-answers.js'
import { ADYEN, read } from './apis.js'
import { importApi } from './imported.js'
import { declaredPart, lost, publishedValidator } from './published.js'

/** For each version: its request examples, and head's response examples on its operations. */
const COUNTS = {
  v72: { requests: 54, responses: 146 },
  v71: { requests: 54, responses: 146 },
  v70: { requests: 54, responses: 146 },
  v69: { requests: 55, responses: 145 },
  v68: { requests: 55, responses: 145 },
  v67: { requests: 49, responses: 140 },
}

/** The values of head's response examples that came with a version, and so are kept from those before it. */
const ARRIVED_IN = {
  v71: ['/forward pspReference'],
  v70: [
    '/payments/{paymentPspReference}/captures platformChargebackLogic.behavior',
    '/payments/{paymentPspReference}/captures platformChargebackLogic.costAllocationAccount',
    '/payments/{paymentPspReference}/captures platformChargebackLogic.targetAccount',
    '/paymentMethods storedPaymentMethods.supportedRecurringProcessingModels',
    '/sessions mode',
  ],
  v68: ['/orders amount.currency', '/orders amount.value'],
}

const imported = await importApi('adyen-checkout', ADYEN, answer)
const head = read('adyen-checkout/v72')
const validateInHead = publishedValidator(head)
const inHead = ({ method, path }) => operationsOf(head).find((one) => one.method === method && one.path === path)
const schemaOf = (document, holder) => resolve(document, holder)?.content?.['application/json'].schema

/** The examples of a request body or a response, by name. */
function examplesOf(document, holder) {
  const examples = resolve(document, holder)?.content?.['application/json']?.examples ?? {}
  return Object.entries(examples).map(([name, example]) => ({ name, value: resolve(document, example).value }))
}

// Each request says what the handler is to answer, since Adyen's own logic is not public.
const exchange = {}
for (const { operationId } of operationsOf(head)) {
  imported.load('handlers.js').handlers[operationId] = (request, reply) => {
    exchange.received = request.body
    return reply.code(exchange.status).send(exchange.answer)
  }
}
const app = await imported.load('app.js').default()
afterAll(() => app.close())

function call(version, { method, path, parameters }, body, { status = 204, answer } = {}) {
  Object.assign(exchange, { status, answer, received: undefined })
  const required = parameters.filter((parameter) => parameter.in === 'query' && parameter.required)
  const query = Object.fromEntries(required.map(({ name }) => [name, 'x']))
  return app.inject({ method, url: path.replace(/\{.*?\}/g, 'x'), query, headers: { 'x-api-version': version }, body })
}

it('is imported with no remainder', () => {
  expect(imported.report.versions.flatMap(({ remainder }) => remainder)).toEqual([])
  expect(imported.counts).toEqual([
    [34, 16],
    [37, 33],
    [42, 3],
    [35, 3],
    [71, 1],
  ])
})

it('follows the manual: with its questions answered and a handler written, it passes verify and serves v67', async () => {
  const { files } = imported
  const manual = readFileSync(new URL('../../docs/import.md', import.meta.url), 'utf8')
  files.write('api/handlers.js', /```js\n(\/\/ handlers\.js\n[^`]*)```/.exec(manual)[1])
  const verified = await files.run('verify --json', { cwd: files.path('api') })
  expect(verified.code, verified.stdout + verified.stderr).toBe(0)
  expect(JSON.parse(verified.stdout)).toMatchObject({ routes: 28, versions: 6, failures: [], unchecked: [] })

  const server = spawn(process.execPath, ['server.js'], { cwd: files.path('api'), env: { PORT: '0' } })
  onTestFinished(() => void server.kill())
  const [line] = await once(createInterface(server.stdout), 'line')
  const [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(line)
  const post = (path, body) =>
    fetch(origin + path, {
      method: 'POST',
      headers: { 'x-api-version': 'v67', 'content-type': 'application/json' },
      body: JSON.stringify(body),
    })
  const response = await post('/paymentMethods', { merchantAccount: 'Shop' })
  expect([response.headers.get('x-api-version'), await response.json()]).toEqual([
    'v67',
    { paymentMethods: [{ name: 'Cards', type: 'scheme' }] },
  ])
  expect([
    (await post('/paymentMethods', {})).status,
    (await post('/originKeys', { originDomains: [] })).status,
  ]).toEqual([400, 501])
})

it('shows every entry of its changelog in the upgrade guide of the oldest version', async () => {
  const { versions } = (await app.inject('/changelog.json')).json()
  const entries = versions.flatMap(({ changes }) => changes).flatMap((change) => change.entries)
  const { body } = await app.inject(`/changelog?since=${ADYEN.at(-1)}`)
  expect(entries.length).toBeGreaterThan(100)
  const cards = body.split('<article').slice(1)
  const changes = versions.toReversed().flatMap((version) => version.changes)
  expect(cards).toHaveLength(changes.length)
  // Entries that repeat are folded, so each is looked for by its schema and its field.
  for (const [index, change] of changes.entries()) {
    const names = change.entries.flatMap(({ schema, field }) => [schema ?? [], field ?? []].flat())
    expect(names.filter((name) => !cards[index].includes(`<code>${name}</code>`))).toEqual([])
  }
  expect(body.match(/class="verb /g).length).toBeLessThan(entries.length)
  expect(body).not.toMatch(/undefined|\[object /)
})

describe.each(ADYEN)('%s', (version) => {
  const published = read(`adyen-checkout/${version}`)
  const validate = publishedValidator(published)
  const operations = operationsOf(published)

  /** A few operations have no request example before v70, so they borrow what they can of head's. */
  function someBody(operation) {
    const [own] = examplesOf(published, operation.requestBody)
    const [newer] = examplesOf(head, inHead(operation).requestBody)
    return own?.value ?? (newer && declaredPart(published)(schemaOf(published, operation.requestBody), newer.value))
  }

  it('is documented as Adyen documents it', async () => {
    expect(await imported.differences(app, version)).toEqual([])
  })

  it.each(['3.1', '3.0'])('has a document in %s that passes an independent validator', async (release) => {
    const document = await documentOf(app, version, `&openapi=${release}`)
    expect([document.openapi.slice(0, 3), document.info.version]).toEqual([release, version])
  })

  it('accepts every published request example, and gives the handler all of it as valid v72', async () => {
    const requests = operations.flatMap((operation) =>
      examplesOf(published, operation.requestBody).map((example) => ({ operation, ...example })),
    )
    const problems = []
    for (const { operation, name, value } of requests) {
      const response = await call(version, operation, value)
      const { received } = exchange
      const wrong =
        response.statusCode === 204
          ? [...validateInHead(schemaOf(head, inHead(operation).requestBody), received), ...lost(value, received)]
          : [response.body]
      problems.push(...wrong.map((problem) => `${operation.path} ${name}: ${problem}`))
    }
    expect(problems).toEqual([])
    expect(requests).toHaveLength(COUNTS[version].requests)
  })

  it("sends each of v72's response examples in a shape that fits its published schema", async () => {
    const responses = operations.flatMap((operation) =>
      Object.entries(inHead(operation).responses).flatMap(([status, response]) =>
        examplesOf(head, response).map((example) => ({ operation, status: Number(status), ...example })),
      ),
    )
    const problems = []
    const dropped = new Set()
    for (const { operation, status, name, value } of responses) {
      const response = await call(version, operation, someBody(operation), { status, answer: value })
      const schema = schemaOf(published, operation.responses[status])
      const wrong = response.statusCode === status ? validate(schema, response.json()) : [response.body]
      for (const path of lost(value, response.json())) dropped.add(`${operation.path} ${path.replace(/\.\d+/g, '')}`)
      problems.push(...wrong.map((problem) => `${operation.path} ${status} ${name}: ${problem}`))
    }
    expect(problems).toEqual([])
    // An empty object would fit most of these schemas, so what is left out is checked too.
    const newer = ADYEN.slice(0, ADYEN.indexOf(version)).flatMap((later) => ARRIVED_IN[later] ?? [])
    const offered = (text) => operations.some(({ path }) => text.startsWith(`${path} `))
    expect([...dropped].sort()).toEqual(newer.filter(offered).sort())
    expect(responses).toHaveLength(COUNTS[version].responses)
  })
})
