import { afterAll, describe, expect, it } from 'vitest'
import { verify } from '../../src/testing/index.js'
import { writtenAndLive } from '../diff/live.js'
import { differences, operationsOf, resolve } from '../diff/serve.js'
import { adyenApp, adyenHistory, examplesOf } from './adyen-app.js'
import { ADYEN, countBy, kindOfRemainder, read } from './apis.js'
import { declaredPart, lost, publishedValidator } from './published.js'

/** For each version: its request examples, head's response examples on its operations, and its optional bodies. */
const COUNTS = {
  v72: { requests: 54, responses: 146, optionalBodies: 23 },
  v71: { requests: 54, responses: 146, optionalBodies: 23 },
  v70: { requests: 54, responses: 146, optionalBodies: 23 },
  v69: { requests: 55, responses: 145, optionalBodies: 23 },
  v68: { requests: 55, responses: 145, optionalBodies: 23 },
  v67: { requests: 49, responses: 140, optionalBodies: 22 },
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

const history = adyenHistory()
const { head } = history
const validateInHead = publishedValidator(head)
const inHead = ({ method, path }) => operationsOf(head).find((one) => one.method === method && one.path === path)
const schemaOf = (document, holder) => resolve(document, holder)?.content?.['application/json'].schema

// Each request says what the handler is to answer, since Adyen's own logic is not public.
const exchange = {}
const app = await adyenApp({
  history,
  handler: () => (request, reply) => {
    exchange.received = request.body
    return reply.code(exchange.status).send(exchange.answer)
  },
})
afterAll(() => app.close())

function call(version, { method, path, parameters }, body, { status = 204, answer } = {}) {
  Object.assign(exchange, { status, answer, received: undefined })
  const required = parameters.filter((parameter) => parameter.in === 'query' && parameter.required)
  const query = Object.fromEntries(required.map(({ name }) => [name, 'x']))
  return app.inject({ method, url: path.replace(/\{.*?\}/g, 'x'), query, headers: { 'x-api-version': version }, body })
}

it('uses the very instructions that the drafted files hold', () => {
  for (const [written, live] of history.drafts.map(writtenAndLive)) expect(written).toBe(live)
})

it('drafts an instruction for every difference', () => {
  expect(history.drafts.map(({ remainder }) => remainder)).toEqual([[], [], [], [], []])
  expect(history.drafts.map(({ instructions }) => instructions.length)).toEqual([34, 37, 43, 37, 73])
  expect(history.drafts.map(({ questions }) => questions.length)).toEqual([25, 33, 3, 3, 1])
})

it('passes verify, which reaches the converters that no example does', async () => {
  expect(await verify(app, { samples: 0 })).toMatchObject({ routes: 28, versions: 6, failures: [], unchecked: [] })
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

  it('is documented as Adyen documents it, but for bodies that Adyen calls optional', async () => {
    expect(countBy(await differences(app, version, published), kindOfRemainder)).toEqual({
      'optional body': COUNTS[version].optionalBodies,
    })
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
