import { AssertionError } from 'node:assert'
import { runInNewContext } from 'node:vm'
import { Type } from '@sinclair/typebox'
import { schema, Version, VersionBundle } from 'fastify-api-versions/core'
import { testMigration } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { change } from './orders-app.js'

const Price = Type.Object({ cents: Type.Integer() }, { $id: 'Price' })
const InCents = change('InCents', [
  schema(Price)
    .field('cents')
    .had(
      { name: 'dollars', schema: Type.Number() },
      { up: (value) => Math.round(value * 100), down: (value) => value / 100 },
    ),
])
const versions = new VersionBundle({
  versions: [new Version('2025-01-01', { changes: [InCents] }), new Version('2024-01-01')],
})
const up = { from: '2024-01-01' }

describe('testMigration', () => {
  it('passes pairs, named rows and expected errors, up and down', () => {
    const rows = [
      [{ dollars: 1.5 }, { cents: 150 }],
      { name: 'free', input: { dollars: 0 }, expected: runInNewContext('({ cents: 0 })') },
      { input: { dollars: 'many' }, throws: /cents|dollars/g },
    ]
    expect(() => testMigration(versions, Price, rows, up)).not.toThrow()
    expect(() =>
      testMigration(versions, 'Price', [[{ cents: 5 }, { dollars: 0.05 }]], { to: '2024-01-01' }),
    ).not.toThrow()
  })

  it('lists every row that fails, with what it received', () => {
    const rows = [
      { name: 'wrong', input: { dollars: 1 }, expected: { cents: 1 } },
      [{ dollars: 2 }, { cents: 200 }],
      [{ dollars: 'many' }, { cents: 3 }],
      { input: { dollars: 4 }, throws: /never/ },
      [{ dollars: 5 }, { cents: '500' }],
    ]
    const run = () => testMigration(versions, Price, rows, up)
    expect(run).toThrow(AssertionError)
    expect(run).toThrow(
      /^4 of 5 [\s\S]*Case 1 \(wrong\)[\s\S]*received {2}\{ cents: 100 \}[\s\S]*Case 3[\s\S]*threw[\s\S]*Case 4[\s\S]*Case 5/,
    )
  })

  it('checks the way back when asked to', () => {
    const lossy = [[{ dollars: 0.011 }, { cents: 1 }]]
    expect(() => testMigration(versions, Price, lossy, up)).not.toThrow()
    expect(() => testMigration(versions, Price, lossy, { ...up, reversible: true })).toThrow(
      'Case 1, reversed, from head to 2024-01-01',
    )
  })

  it('refuses a table that could not fail', () => {
    expect(() => testMigration(versions, Price, [], up)).toThrow('at least one case')
    expect(() => testMigration(versions, Price, [{ input: {}, output: {} }], up)).toThrow('Case 1 must be')
    expect(() => testMigration(versions, Price, [{ input: {}, throws: /./ }], { from: 'banana' })).toThrow('"banana"')
  })
})
