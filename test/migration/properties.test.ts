import { Ajv } from 'ajv'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { at, build, deepFreeze, V1 } from '../support/app.js'
import { randomHistory } from '../support/random-history.js'

const numRuns = Number(process.env.PROPERTY_RUNS ?? 100)

function forAll(lossless, check, runs = numRuns) {
  const property = fc.asyncProperty(fc.gen(), async (g) => void (await check(randomHistory(g, { lossless }))))
  return fc.assert(property, { seed: 20240101, numRuns: runs, endOnFailure: true })
}

function expectToFit(versions, value, version) {
  const ajv = new Ajv({ strict: false, ownProperties: true, meta: false, validateSchema: false })
  expect(ajv.validate(versions.schemaAt('S0', version), value), ajv.errorsText()).toBe(true)
}

describe('for random schemas and instruction chains', () => {
  it('migrated data fits the schema of its version, and the input is never modified', () =>
    forAll(false, ({ versions, value }) => {
      const old = versions.migrate('S0', deepFreeze(value), { to: V1 })
      expectToFit(versions, old, V1)
      expectToFit(versions, versions.migrate('S0', deepFreeze(old), { from: V1 }), 'head')
    }))

  it('a lossless chain gives the value back after down and up', () =>
    forAll(true, ({ versions, value }) => {
      expect(versions.migrate('S0', versions.migrate('S0', value, { to: V1 }), { from: V1 })).toStrictEqual(value)
    }))

  it('the fused function equals one instruction at a time', () =>
    forAll(false, ({ versions, value }) => {
      const stops = ['head', ...versions.versions.map(String)]
      const walk = (start, stops) =>
        stops.slice(1).reduce((now, to, index) => versions.migrate('S0', now, { from: stops[index], to }), start)
      const old = versions.migrate('S0', value, { to: V1 })
      expect(old).toStrictEqual(walk(value, stops))
      expect(versions.migrate('S0', old, { from: V1 })).toStrictEqual(walk(old, stops.toReversed()))
    }))

  it('a route gives what migrate gives', () =>
    forAll(
      false,
      async ({ versions, value }) => {
        let seen: unknown
        const schema = { body: { $ref: 'S0' }, response: { 200: { $ref: 'S0' } } }
        const routes = (app) =>
          app.post('/', { schema }, async (request) => {
            seen = request.body
            return deepFreeze(value)
          })
        const app = await build(versions, routes, {}, { ajv: { customOptions: { coerceTypes: false, strict: false } } })
        const old = versions.migrate('S0', value, { to: V1 })
        const response = await app.inject({ method: 'POST', url: '/', headers: at(V1), payload: old })
        expect(response.json()).toEqual(old)
        expect(seen).toEqual(versions.migrate('S0', old, { from: V1 }))
      },
      Math.ceil(numRuns / 4),
    ))
})
