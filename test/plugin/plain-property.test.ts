import { Readable } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import fc from 'fast-check'
import Fastify from 'fastify'
import { apiVersions, endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { expect, it } from 'vitest'
import { at, bundle, V1, V2 } from '../support/app.js'

const PHASES = [
  'onRequest',
  'preParsing',
  'preValidation',
  'preHandler',
  'preSerialization',
  'onSend',
  'onError',
  'onResponse',
]
const failure = (statusCode) => Object.assign(new Error('No.'), { statusCode })
const text = { type: 'string' }
const Item = {
  $id: 'Item',
  type: 'object',
  required: ['n'],
  properties: { n: { type: 'integer', doubled: true }, s: text },
}
const Other = { $id: 'Other', type: 'object', properties: { a: text } }

const schemas = {
  none: () => undefined,
  inline: () => ({ ...Item, $id: undefined }),
  reference: () => ({ $ref: 'Item#' }),
  closed: () => ({
    type: 'object',
    additionalProperties: false,
    properties: { n: { anyOf: [{ type: 'integer' }, { type: 'null' }], default: 1 }, item: { $ref: 'Item#' } },
  }),
  byType: () => ({ content: { 'application/json': { schema: { $ref: 'Item#' } }, '*/*': { schema: text } } }),
}

const actions = {
  pass: () => undefined,
  header: (reply) => void reply.header('x-hook', reply.statusCode),
  status: (reply) => void reply.code(203),
  throw: () => {
    throw failure(418)
  },
  refuse: (reply) => reply.code(403).send({ n: 0, refused: true }),
  replay: (reply) => reply.type('application/json').send('{"n": 1, "kept": true}'),
}

const handlers = {
  echo: (request) => request.body ?? { n: 1 },
  row: () => ({ n: '2', s: 3, secret: 1 }),
  lacking: () => ({}),
  text: (_, reply) => reply.type('application/json').send('{ "n": 1, "x": 2 }'),
  plain: () => 'hello',
  bytes: () => Buffer.from('hello'),
  stream: () => Readable.from(['a', 'b']),
  response: () => new Response('hi', { status: 201, headers: { 'x-own': '1' } }),
  empty: (_, reply) => reply.code(204).send(),
  error: (_, reply) => reply.code(409).send({ n: 1, secret: 1 }),
  throws: () => Promise.reject(failure(422)),
  notFound: (_, reply) => reply.callNotFound(),
  own: (_, reply, count) =>
    reply
      .type('text/x')
      .serializer(count('own', (data) => `<${JSON.stringify(data)}>`))
      .send({ n: 1, x: 2 }),
}

const validators = {
  replaces: (value) => ({ value: { ...value, n: Number(value?.n) * 10 } }),
  refuses: (value) => (value?.n ? true : { error: new Error('No n.') }),
  lists: (value) => (value?.n ? true : { error: [{ instancePath: '/n', message: 'is missing' }] }),
  throws: () => actions.throw(),
  waits: async (value) => value?.n ?? Promise.reject(failure(400)),
}

const errorHandlers = {
  object: (error, reply) =>
    reply
      .code(error.statusCode ?? 500)
      .send({ n: 1, why: error.message, part: error.validationContext, list: error.validation }),
  text: (error, reply) => reply.code(400).send(error.message),
  rethrows: (error) => Promise.reject(error),
}

const key = (record) => fc.constantFrom(...Object.keys(record))
const sometimes = (arbitrary) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 2 }, arbitrary)
const place = fc.constantFrom('before', 'after', 'route')
const setUps = fc.record({
  hooks: fc.array(
    fc.record({
      phase: fc.constantFrom(...PHASES),
      place,
      action: fc.oneof(fc.constant('pass'), key(actions)),
      async: fc.boolean(),
    }),
    { maxLength: 5 },
  ),
  body: key(schemas),
  response: key(schemas),
  status: fc.constantFrom(200, '2xx', 'default'),
  query: fc.boolean(),
  handler: key(handlers),
  validator: sometimes(fc.record({ kind: key(validators), place: fc.constantFrom('after', 'route', 'factory') })),
  serializer: sometimes(fc.constantFrom('after', 'route', 'factory', 'reply')),
  errorHandler: sometimes(fc.record({ kind: key(errorHandlers), place })),
  formatter: fc.boolean(),
  attachValidation: fc.boolean(),
  // The newest version of a route that changes, or an old one of a route that does not.
  client: fc.constantFrom('newest', 'newest of a converted route', 'old'),
  pinned: fc.boolean(),
})
const requests = fc.array(
  fc.record({
    payload: fc.constantFrom('{"n":1}', '{"n":"2","x":1}', '{}', '{"n":null,"item":{"n":3}}', '[1]', '{', undefined),
    type: fc.constantFrom('application/json', 'application/json', 'text/plain'),
    search: fc.constantFrom('?n=1', '?n=x', ''),
  }),
  { minLength: 3, maxLength: 3 },
)

function hookOf({ phase, action, async }, index, count) {
  const early = PHASES.indexOf(phase) < 4
  const allowed = early || (['preSerialization', 'onSend'].includes(phase) && !['refuse', 'replay'].includes(action))
  const act = count(`${phase} ${index}`, actions[allowed ? action : 'pass'])
  if (async) return async (_request, reply) => setImmediate().then(() => act(reply))
  return (...args) => void (act(args[1]) || args.at(-1)())
}

function historyOf({ client }) {
  if (client === 'old') return [schema('Other').field('a').had({ name: 'b' })]
  const renames = [schema('Item').field('s').had({ name: 't' })]
  if (client === 'newest') return renames
  return [
    ...renames,
    endpoint('POST', '/').had({ statusCode: 202 }),
    everyEndpoint().convertRequest(() => {}),
    everyEndpoint().convertResponse(async () => {}, { errors: true }),
  ]
}

async function start(setUp, versioned) {
  const calls = {}
  const count =
    (name, run) =>
    (...args) => {
      calls[name] = (calls[name] ?? 0) + 1
      return run(...args)
    }
  const doubled = count('keyword', (_on, value, _schema, { parentData, parentDataProperty }) =>
    Reflect.set(parentData, parentDataProperty, value * 2),
  )
  const app = Fastify({
    ajv: { plugins: [(ajv) => ajv.addKeyword({ keyword: 'doubled', modifying: true, validate: doubled })] },
  })
  const validatorCompiler = () => count('validator', validators[setUp.validator.kind])
  const serialize = count('serializer', (data) => `[${JSON.stringify(data)}]`)
  const errorHandler = count('errorHandler', (error, _request, reply) =>
    errorHandlers[setUp.errorHandler.kind](error, reply),
  )
  const hooksAt = (where) =>
    setUp.hooks.flatMap((hook, index) => (hook.place === where ? [[hook.phase, hookOf(hook, index, count)]] : []))
  const configure = (scope, where) => {
    for (const [phase, hook] of hooksAt(where)) scope.addHook(phase, hook)
    if (setUp.errorHandler?.place === where) scope.setErrorHandler(errorHandler)
  }

  configure(app.addSchema(Item).addSchema(Other), 'before')
  const version = setUp.client === 'old' ? V1 : V2
  if (versioned)
    await app.register(apiVersions, {
      versions: bundle([historyOf(setUp)]),
      defaultVersion: async () => version,
      docs: false,
    })
  await app.register(async (scope) => {
    const factory = {
      ...(setUp.validator?.place === 'factory' && { buildValidator: () => validatorCompiler }),
      ...(setUp.serializer === 'factory' && { buildSerializer: () => () => serialize }),
    }
    if (Object.keys(factory).length > 0) scope.setSchemaController({ compilersFactory: factory })
    configure(scope, 'after')
    if (setUp.validator?.place === 'after') scope.setValidatorCompiler(validatorCompiler)
    if (setUp.serializer === 'after') scope.setSerializerCompiler(() => serialize)
    if (setUp.serializer === 'reply') scope.setReplySerializer(serialize)
    if (setUp.formatter)
      scope.setSchemaErrorFormatter(count('formatter', (errors, part) => new Error(`${part} ${errors[0].schemaPath}`)))
    const [body, response] = [schemas[setUp.body](), schemas[setUp.response]()]
    const options = {
      schema: {
        ...(body && { body }),
        ...(setUp.query && { querystring: schemas.reference() }),
        ...(response && { response: { [setUp.status]: response } }),
      },
      attachValidation: setUp.attachValidation,
      ...(setUp.validator?.place === 'route' && { validatorCompiler }),
      ...(setUp.serializer === 'route' && { serializerCompiler: () => serialize }),
      ...(setUp.errorHandler?.place === 'route' && { errorHandler }),
    }
    for (const [phase, hook] of hooksAt('route')) options[phase] = [...(options[phase] ?? []), hook]
    const handler = count('handler', (request, reply) => {
      reply.header('x-saw', JSON.stringify([request.body, request.query, request.validationError?.message]))
      return handlers[setUp.handler](request, reply, count)
    })
    scope.post('/', options, handler)
  })
  return { app, calls, headers: setUp.pinned ? {} : at(version) }
}

async function outcomes(setUp, sent, versioned) {
  const { app, calls, headers } = await start(setUp, versioned)
  const answers = []
  for (const { payload, type, search } of sent) {
    const response = await app.inject({
      method: 'POST',
      url: `/${search}`,
      payload,
      headers: { ...headers, ...(payload && { 'content-type': type }) },
    })
    const { date, vary, 'x-api-version': _, ...rest } = response.headers
    answers.push({ status: response.statusCode, body: response.body, headers: rest })
    for (let turn = 0; turn <= setUp.hooks.length; turn++) await setImmediate()
  }
  await app.close()
  return { answers, calls }
}

it('answers a version that no change touches as plain Fastify does, running each function as often', async () => {
  const statuses = new Set()
  const property = fc.asyncProperty(setUps, requests, async (setUp, sent) => {
    const plain = await outcomes(setUp, sent, false)
    expect(await outcomes(setUp, sent, true)).toEqual(plain)
    for (const { status } of plain.answers) statuses.add(status)
  })
  await fc.assert(property, { seed: 11, numRuns: Number(process.env.PROPERTY_RUNS ?? 150) })
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 403, 404, 418, 500]))
}, 3_600_000)
