import { runInNewContext } from 'node:vm'
import { schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions/core'
import { pack } from 'fastify-api-versions/data'
import { expect, it } from 'vitest'

// As under Jest, these values are made of other globals than the library's.
const foreign = (code) => runInNewContext(`(${code})`)
const Visit = foreign("{ $id: 'Visit', type: 'object', properties: { at: { type: 'string', format: 'date' } } }")
const OLD = { to: '2024-01-01' }

function before(...instructions) {
  class Change extends VersionChange {
    description = 'A change.'
    instructions = instructions
  }
  return new VersionBundle({ versions: [new Version('2025-01-01', { changes: [Change] }), new Version(OLD.to)] })
}

it('reads a schema and writes a date from another realm', () => {
  const versions = before(schema(Visit).field('at').had({ name: 'day' }))
  expect(versions.migrate(Visit, foreign('{ at: new Date(2020, 1, 3) }'), OLD)).toEqual({ day: '2020-02-03' })
})

it('gives a converter its dates and maps as they are, and nothing from the prototype', () => {
  const seen = []
  const versions = before(schema(Visit).down((visit) => void seen.push(visit)))
  versions.migrate(Visit, foreign('{ at: new Date(0), inner: { tags: new Set([1]) } }'), OLD)
  expect(seen).toEqual([{ at: new Date(0), inner: { tags: new Set([1]) } }])
  expect(Object.getOwnPropertyNames(seen[0].inner)).toEqual(['tags'])
})

it('refuses a promise from a converter, where it cannot wait', () => {
  const versions = before(schema(Visit).down(() => foreign('Promise.resolve({})')))
  expect(() => versions.migrate(Visit, {}, OLD)).toThrow('returned a promise')
})

it('refuses to store an invalid date', () => {
  const versions = before(schema(Visit).field('at').had({ name: 'day' }))
  expect(() => pack(versions, Visit, foreign('{ at: new Date(NaN) }'))).toThrow('an invalid Date')
})
