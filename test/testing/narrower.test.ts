import { endpoint, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { appWith, gives, integer, list, named, object, takes, text, warningsOf } from './strict-app.js'

const finding = (kind, reason, more) => ({ kind, change: 'Suspect', reason: expect.stringMatching(reason), ...more })
const ofKind = (kind, warnings) => warnings.filter((each) => each.kind === kind)

describe('narrower', () => {
  const x = (field, more) => named('X', { field }, [], more)
  const field = schema('X').field('field')
  const refusing = { fastify: { ajv: { customOptions: { removeAdditional: false } } } }
  const phones = { fastify: { ajv: { customOptions: { formats: { phone: /^\+\d+$/ } } } } }

  it.each([
    ['a long text', x({ ...text, maxLength: 250_000 }), [field.didntHave('maxLength')], /more than 250000 characters/],
    ['a long list', x(list(integer, { maxItems: 5000 })), [field.had({ maxItems: 5001 })], /more than 5000 items/],
    [
      'a long list of distinct items',
      x(list(text, { maxItems: 1500, uniqueItems: true })),
      [field.didntHave('maxItems')],
      /more than 1500 items/,
    ],
    ['a character', x({ ...text, pattern: '^[^|]*$' }), [field.didntHave('pattern')], /must match pattern/],
    ['a word', x({ ...text, pattern: '^(?!root$)' }), [field.didntHave('pattern')], /but is "root"/],
    [
      'a number that a converter makes of a text',
      x({ ...integer, maximum: 99_999_998 }),
      [field.had({ schema: { ...text, pattern: '^[0-9]{1,6}[.][0-9]{2}$' } }, { up: (sum) => Math.round(sum * 100) })],
      /but is 99999999/,
    ],
    ['a value', x({ ...integer, not: { const: 13 } }), [field.didntHave('not')], /but is 13/],
    [
      'a limit behind a rename and a converter',
      x(list({ ...text, maxLength: 200_000 })),
      [field.had({ name: 'one', schema: text }, { up: (one) => [one] })],
      /field\[0\] must NOT have more/,
    ],
    [
      'a limit that a newer version widened, but not enough',
      x({ ...text, maxLength: 300_000 }),
      [field.didntHave('maxLength')],
      /more than 300000/,
      { head: [field.had({ maxLength: 5 })] },
    ],
    [
      'a closed object, if the app does not strip it',
      x(text, { additionalProperties: false }),
      [schema('X').didntHave('additionalProperties')],
      /additional properties/,
      refusing,
    ],
    ["a format of the app's", x({ ...text, format: 'phone' }), [field.didntHave('format')], /format "phone"/, phones],
    [
      'an object that a removed field leaves empty',
      x(text, { minProperties: 1 }),
      [schema('X').field('fax').existedAs(text, { optional: true, lossy: 'Nobody reads it.' })],
      /fewer than 1/,
    ],
  ])('is found in %s', async (_, body, instructions, reason, options) => {
    const app = await appWith(takes(body), instructions, options)
    const { warnings } = await verify(app).catch((error) => error.report)
    expect(warnings).toMatchObject([{ kind: 'narrower', reason: expect.stringMatching(reason) }])
    const headers = { 'x-api-version': '2024-01-01' }
    const response = await app.inject({ method: 'POST', url: '/', headers, payload: warnings[0].payload.body })
    expect(response.statusCode).toBe(500)
  })

  it.each([
    ['head is wide again', x(text), [field.didntHave('maxLength')], { head: [field.had({ maxLength: 200_000 })] }],
    ['a pattern was loosened', x({ ...text, pattern: '^[a-z0-9]+$' }), [field.had({ pattern: '^[a-z]+$' })]],
    [
      'the app strips what is undeclared',
      x(text, { additionalProperties: false }),
      [schema('X').didntHave('additionalProperties')],
    ],
    [
      'a converter cuts the text',
      x({ ...text, maxLength: 200_000 }),
      [field.had({ schema: text }, { up: (value) => value.slice(0, 200_000) })],
    ],
  ])('is no finding where %s', async (_, body, instructions, options) => {
    expect(await warningsOf(takes(body), instructions, options)).toEqual([])
  })
})

describe('uncompilable', () => {
  const X = named('X', { id: text })
  const old = (type) => [schema(X).field('old').existedAs(type, { optional: true, lossy: 'Unused.' })]

  it.each([
    ['an unknown format', takes(X), old({ ...text, format: 'phone' }), /unknown format "phone"/],
    ['an unknown keyword', takes(X), old({ ...text, hint: 'a' }), /unknown keyword: "hint"/],
    [
      'an older query',
      takes(X),
      [endpoint('POST', '/').had({ querystring: object({ q: { const: 1, hint: 'a' } }) })],
      /hint/,
    ],
  ])('is found in %s', async (_, route, instructions, reason) => {
    expect(ofKind('uncompilable', await warningsOf(route, instructions))).toMatchObject([
      finding('uncompilable', reason),
    ])
  })

  it('is found in the one scope whose compiler refuses the schema', async () => {
    const picky = (app) =>
      app.register(async (scope) => {
        scope.setSerializerCompiler(({ schema: each }) => {
          if (each.properties.old) throw new Error('Not this one.')
          return JSON.stringify
        })
        scope.get('/picky', { schema: { response: { 200: X } } }, () => ({}))
      })
    expect(await warningsOf([gives(X), picky], old(text))).toMatchObject([
      finding('uncompilable', /Not this one/, { path: '/picky', statusCode: 200 }),
    ])
  })
})
