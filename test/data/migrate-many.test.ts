import { Readable } from 'node:stream'
import { Type } from '@sinclair/typebox'
import { describe, expect, it } from 'vitest'
import { schema, Version, VersionBundle } from '../../src/core.js'
import { migrateMany } from '../../src/data/index.js'
import { Customer, change, collect, Order, refusal, shop, thrownBy, V1, V2, V3 } from './shop.js'

const old = (id) => ({ id, login: `u${id}` })
const head = (id) => ({ id, username: `u${id}`, plan: 'free' })

describe('migrateMany', () => {
  it('migrates arrays and streams in order, and modifies no record', async () => {
    const records = [1, 2, 3].map((id) => Object.freeze(old(id)))
    for (const source of [records, Readable.from(records)]) {
      expect(await collect(migrateMany(shop(), Customer, source, { from: V1 }))).toEqual([1, 2, 3].map(head))
    }
  })

  it('goes down too, and keeps what no version declares', async () => {
    const records = [{ ...head(1), nickname: 'A', shard: 4 }]
    expect(await collect(migrateMany(shop(), Customer, records, { to: V1 }))).toEqual([
      { ...old(1), plan: 'free', shard: 4 },
    ])
  })

  it('reads only what is asked for, and closes the source when the reader leaves', async () => {
    const log = []
    async function* endless() {
      try {
        for (let id = 1; ; id++) yield old(log.push(id))
      } finally {
        log.push('closed')
      }
    }
    const results = migrateMany(shop(), Customer, endless(), { from: V1 })
    expect(log).toEqual([])
    for await (const { id } of results) if (id === 2) break
    expect(log).toEqual([1, 2, 'closed'])
  })

  it('stops at a bad record, after those before it', async () => {
    const results = migrateMany(shop(), Customer, [old(1), { id: 2 }, old(3)], { from: V1 })
    expect((await results.next()).value).toEqual(head(1))
    await expect(results.next()).rejects.toMatchObject({ ...refusal('INVALID', /login/), index: 1 })
  })

  it('hands bad records to onError, and goes on', async () => {
    const records = [head(1), old(2), { ...old(3), balance: -1 }, null]
    const bad = []
    const onError = ({ index, code }, record) => bad.push([index, code, record === records[index]])
    expect(await collect(migrateMany(shop(), Customer, records, { from: V1, onError }))).toEqual([head(2)])
    expect(bad).toEqual([
      [0, 'API_DATA_INVALID', true],
      [2, 'API_DATA_MIGRATION_FAILED', true],
      [3, 'API_DATA_INVALID', true],
    ])
  })

  it('detects the version of each record, and guesses only when told to', async () => {
    const records = [old(1), head(2), { ...head(3), balance: 5 }]
    const codes = []
    const options = { from: 'detect', onError: ({ code }) => codes.push(code) }
    expect(await collect(migrateMany(shop(), Customer, records, options))).toEqual([head(1), head(2)])
    expect(await collect(migrateMany(shop(), Customer, records, { ...options, unique: false }))).toHaveLength(3)
    expect(codes).toEqual(['API_DATA_AMBIGUOUS'])
  })

  it('refuses a wrong option at once', () => {
    const start = (options) => thrownBy(() => migrateMany(shop(), Customer, [], options))
    expect(start({ from: '2030-01-01' })).toMatchObject(refusal('VERSION_TOO_NEW'))
    expect(start({ to: 'banana' })).toMatchObject(refusal('UNKNOWN_VERSION', /banana.*2026-01-01/))
    expect(start({ workers: { module: 'versions.js', count: 0 } })).toMatchObject(refusal('BAD_OPTION'))
  })

  it.each([[{}], [Promise.resolve([])], [undefined]])('refuses records that cannot be iterated (%#)', (records) => {
    expect(thrownBy(() => migrateMany(shop(), Customer, records))).toMatchObject(refusal('BAD_OPTION', /iterable/))
  })

  it('takes a packed document by its own label, and leaves it packed', async () => {
    const records = [{ _id: 9, $type: 'User', $version: V1, data: old(1) }]
    expect(await collect(migrateMany(shop(), Customer, records, { from: V2 }))).toEqual([
      { _id: 9, $type: 'Customer', $version: V3, data: head(1) },
    ])
  })

  it('does not repack a document at the cost of a field that head keeps', async () => {
    const versions = new VersionBundle({
      head: [change(schema(Customer).field('nickname').didntExist())],
      versions: [
        new Version(V2, {
          changes: [change(schema(Customer).field('nickname').existedAs(Type.Optional(Type.String())))],
        }),
        new Version(V1),
      ],
    })
    const records = [{ $type: 'Customer', $version: V1, data: { ...head(1), nickname: 'A' } }]
    await expect(collect(migrateMany(versions, Customer, records))).rejects.toMatchObject(
      refusal('WOULD_LOSE', /nickname/),
    )
  })

  it('takes dates from a converter as versions.migrate does, and refuses NaN', async () => {
    const Event = Type.Object({ at: Type.String({ format: 'date-time' }), size: Type.Number() }, { $id: 'Event' })
    const retype = change(
      schema(Event)
        .field('at')
        .had({ schema: Type.Integer() }, { up: (at) => new Date(at), down: Date.parse }),
      schema(Event)
        .field('size')
        .had({ schema: Type.String() }, { up: (size) => Number(size), down: String }),
    )
    const versions = new VersionBundle({ versions: [new Version(V2, { changes: [retype] }), new Version(V1)] })
    const results = migrateMany(
      versions,
      Event,
      [
        { at: 0, size: '1' },
        { at: 0, size: 'big' },
      ],
      { from: V1 },
    )
    expect((await results.next()).value).toEqual({ at: '1970-01-01T00:00:00.000Z', size: 1 })
    await expect(results.next()).rejects.toMatchObject(refusal('MIGRATION_FAILED', /size/))
  })

  it.each([
    [new Map([[1, 2]]), /"note".*a Map/],
    [new Date(Number.NaN), /"note".*an invalid Date/],
    [Uint8Array.of(1), /"note".*bytes/],
  ])('refuses %o from a converter, which JSON would not keep', async (note, message) => {
    const annotate = change(schema(Order).up((order) => ({ ...order, note })))
    const versions = new VersionBundle({ versions: [new Version(V2, { changes: [annotate] }), new Version(V1)] })
    await expect(collect(migrateMany(versions, Order, [{ buyers: [] }], { from: V1 }))).rejects.toMatchObject(
      refusal('MIGRATION_FAILED', message),
    )
  })

  it('carries bytes and NaN that the record itself holds', async () => {
    const note = { key: Uint8Array.of(0, 255), rate: Number.NaN }
    expect(await collect(migrateMany(shop(), Order, [{ buyers: [old(1)], note }], { from: V1 }))).toEqual([
      { buyers: [head(1)], note },
    ])
  })
})
