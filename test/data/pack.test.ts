import { Type } from '@sinclair/typebox'
import { describe, expect, it } from 'vitest'
import { schema, Version, VersionBundle } from '../../src/core.js'
import {
  decodeCbor,
  detectVersion,
  encodeCbor,
  isPacked,
  pack,
  parse,
  stringify,
  unpack,
  unpackAll,
} from '../../src/data/index.js'
import { Customer, change, Order, refusal, shop, thrownBy, V1, V2, V3 } from './shop.js'

const ada = { id: 1, username: 'ada', plan: 'pro' }
const old = { $type: 'User', $version: V1, data: { id: 1, login: 'ada', plan: 'pro' } }

describe('pack', () => {
  it('labels a value with the latest released version', () => {
    const versions = new VersionBundle({ versions: [new Version(V3, { preview: true }), new Version(V2)] })
    expect(pack(versions, Customer, ada)).toEqual({ $type: 'Customer', $version: V2, data: ada })
    expect(isPacked(pack(versions, Customer, ada))).toBe(true)
    expect(isPacked(ada)).toBe(false)
  })

  it('takes rows with getters and dates, and shares nothing with them', () => {
    class Row {
      note = { at: new Date(0) }
      get buyers() {
        return [ada]
      }
    }
    const { data } = pack(shop(), Order, Object.freeze(new Row()))
    expect(data).toEqual({ buyers: [ada], note: { at: '1970-01-01T00:00:00.000Z' } })
    expect(data.buyers[0]).not.toBe(ada)
  })

  it('keeps fields that no version declares', () => {
    const value = { ...ada, origin: { batch: 7 } }
    for (const version of [V1, V3]) expect(unpack(shop(), pack(shop(), Customer, value, { version }))).toEqual(value)
  })

  it('refuses to lose a field that only head has, wherever it lies', () => {
    const versions = new VersionBundle({
      head: [change(schema(Customer).field('nickname').didntExist())],
      versions: [new Version(V1)],
    })
    expect(pack(versions, Customer, ada).data).toEqual(ada)
    expect(thrownBy(() => pack(versions, Order, { buyers: [ada, { ...ada, nickname: 'A' }] }))).toMatchObject(
      refusal('WOULD_LOSE', /^Order at 2024-01-01 cannot hold this value. It would lose "buyers\[1\].nickname"/),
    )
  })

  it.each([{ as: 'open' }, {}])('refuses to lose a member that only head has (%o)', (options) => {
    const Ticket = { $id: 'Ticket', type: 'object', properties: { state: { enum: ['open', 'shut', 'parked'] } } }
    const head = [change(schema(Ticket).field('state').member('parked').didntExist(options))]
    const versions = new VersionBundle({ head, versions: [new Version(V1)] })
    expect(pack(versions, Ticket, { state: 'shut' }).data).toEqual({ state: 'shut' })
    expect(thrownBy(() => pack(versions, Ticket, { state: 'parked' }))).toMatchObject(refusal('WOULD_LOSE', /state/))
  })

  it('refuses what could not be opened again', () => {
    const cyclic = { buyers: [] }
    cyclic.note = cyclic
    const twin = { $id: 'legacy/Order', type: 'object' }
    for (const [work, expected] of [
      [() => pack(shop(), Customer, { id: 1 }), refusal('INVALID', /required property 'username'/)],
      [() => pack(shop(), Order, { buyers: [], note: new Map() }), refusal('WOULD_LOSE', /"note": it is a Map/)],
      [() => pack(shop(), Order, cyclic), refusal('TOO_DEEP')],
      [() => pack(shop(), Type.Array(Customer), []), refusal('UNKNOWN_SCHEMA', /\$id/)],
      [() => pack(shop(), twin, {}), refusal('UNKNOWN_SCHEMA', /both named "Order"/)],
      [() => pack(shop(), Customer, ada, { version: 'head' }), refusal('BAD_OPTION')],
    ]) {
      expect(thrownBy(work)).toMatchObject(expected)
    }
  })
})

describe('unpack', () => {
  it('opens a document from before its schema and its fields were renamed, and leaves it as it was', () => {
    const document = { ...old, data: { ...old.data, balance: 2 } }
    expect(unpack(shop(), document)).toEqual({ ...ada, balance: 200 })
    expect(document.data).toEqual({ ...old.data, balance: 2 })
  })

  it('tells apart two schemas that had the same name in different versions', () => {
    const User = Type.Object({ email: Type.String() }, { $id: 'User' })
    const swap = change(schema(User).had({ name: 'Admin' }), schema(Customer).had({ name: 'User' }))
    const versions = new VersionBundle({ versions: [new Version(V2, { changes: [swap] }), new Version(V1)] })
    expect(unpack(versions, { $type: 'User', $version: V1, data: ada })).toEqual(ada)
    expect(unpack(versions, { $type: 'User', $version: V2, data: { email: 'a' } })).toEqual({ email: 'a' })
  })

  it('applies a change that was declared on a base of the schema', () => {
    const Admin = Type.Intersect([Customer, Type.Object({ level: Type.Integer() })], { $id: 'Admin' })
    const document = { $type: 'Admin', $version: V1, data: { ...old.data, level: 3 } }
    expect(unpack(shop({ schemas: [Admin] }), document)).toEqual({ ...ada, level: 3 })
    expect(unpack(shop(), document, Admin)).toEqual({ ...ada, level: 3 })
    expect(thrownBy(() => unpack(shop(), document))).toMatchObject(refusal('UNKNOWN_SCHEMA', /bundle's schemas/))
  })

  it('fills in a field that was added with a default and no instruction', () => {
    const document = { $type: 'Order', $version: V1, data: { buyers: [{ id: 1, login: 'ada' }] } }
    expect(unpack(shop(), document)).toEqual({ buyers: [{ ...ada, plan: 'free' }] })
  })

  it('opens, detects and writes a version that is retired for clients', () => {
    const rename = change(schema(Customer).field('username').had({ name: 'login' }))
    const retired = new Version('2001-01-01', { sunset: '2002-01-01' })
    const versions = new VersionBundle({ versions: [new Version(V2, { changes: [rename] }), retired] })
    expect(detectVersion(versions, Customer, old.data)).toBe('2001-01-01')
    expect(unpack(versions, pack(versions, Customer, ada, { version: '2001-01-01' }))).toEqual(ada)
  })

  it('reads an alias, and versions that are not dates', () => {
    const rename = change(schema(Customer).field('username').had({ name: 'login' }))
    const versions = new VersionBundle({
      format: 'string',
      versions: [new Version('v10', { changes: [rename] }), new Version('v9', { aliases: ['v8'] })],
    })
    expect(unpack(versions, { ...old, $type: 'Customer', $version: 'v8' })).toEqual(ada)
    expect(thrownBy(() => unpack(versions, { ...old, $version: 'v11' }))).toMatchObject(
      refusal('UNKNOWN_VERSION', /newer/),
    )
  })

  it.each([
    [
      { ...old, $version: '2026-01-02' },
      'VERSION_TOO_NEW',
      /2026-01-02 is newer than the bundle, whose latest is 2026-01-01/,
    ],
    [{ ...old, $version: '2024-06-01' }, 'UNKNOWN_VERSION', /no version "2024-06-01"/],
    [{ ...old, $version: 'latest' }, 'UNKNOWN_VERSION', /"latest"/],
    [{ ...old, $version: 'head' }, 'UNKNOWN_VERSION', /"head"/],
    [{ ...old, $type: 'Usr' }, 'UNKNOWN_SCHEMA', /Did you mean "User"/],
    [{ ...old, $type: '__proto__' }, 'UNKNOWN_SCHEMA', /__proto__/],
    [{ ...old, data: { id: '1', login: 'ada' } }, 'INVALID', /User at 2024-01-01: "id" must be integer/],
    [{ ...old, data: { ...old.data, nickname: 'A' } }, 'INVALID', /"nickname" is a field of other versions only/],
    [{ ...old, data: { ...old.data, balance: -1 } }, 'MIGRATION_FAILED', /Change \(2026-01-01\).*Debts are kept/],
    [old.data, 'NOT_PACKED', /not a packed document/],
    [null, 'NOT_PACKED', /not a packed document/],
  ])('refuses %j', (document, code, message) => {
    expect(thrownBy(() => unpack(shop(), document))).toMatchObject(refusal(code, message))
  })

  it('refuses a document of another schema than the one expected', () => {
    expect(unpack(shop(), old, Customer)).toEqual(ada)
    expect(thrownBy(() => unpack(shop(), old, Order))).toMatchObject(refusal('WRONG_SCHEMA', /"User", not "Order"/))
  })
})

describe('documents in other data', () => {
  const order = { $type: 'Order', $version: V2, data: { buyers: [ada], note: { referrer: old } } }
  const job = { tries: 2n ** 70n, steps: [old, { order }] }
  const opened = { tries: 2n ** 70n, steps: [ada, { order: { buyers: [ada], note: { referrer: ada } } }] }

  it('open at any depth, each from its own version', async () => {
    expect(unpackAll(shop(), job)).toEqual(opened)
    expect(parse(shop(), stringify(job))).toEqual(opened)
    expect(parse(shop(), Buffer.from(`\ufeff${stringify(job)}`, 'utf16le'))).toEqual(opened)
    expect(await decodeCbor(shop(), await encodeCbor(job))).toEqual(opened)
  })

  it('stay as they are in the value that unpack returns', () => {
    expect(unpack(shop(), order).note).toEqual({ referrer: old })
  })

  it('do not lose keys that a store put beside the label', () => {
    expect(unpack(shop(), { ...old, _id: 7 })).toEqual(ada)
    expect(thrownBy(() => unpackAll(shop(), [{ ...old, _id: 7 }]))).toMatchObject(refusal('WOULD_LOSE', /"_id"/))
  })

  it('are refused when the text is bad, or could not be read back', async () => {
    expect(parse(shop(), '"\ud800"')).toBe('\ud800')
    expect(thrownBy(() => parse(shop(), '{"a":'))).toMatchObject(refusal('SYNTAX'))
    expect(thrownBy(() => parse(shop(), Buffer.from('"é"', 'latin1')))).toMatchObject(refusal('ENCODING'))
    expect(thrownBy(() => parse(shop(), '['.repeat(1e6)))).toMatchObject(refusal('TOO_DEEP'))
    expect(thrownBy(() => stringify('x'.repeat(2 ** 24)))).toMatchObject(refusal('TOO_LARGE'))
    expect(thrownBy(() => stringify({ rate: Number.NaN }))).toMatchObject(refusal('WOULD_LOSE', /"rate".*NaN/))
    await expect(decodeCbor(shop(), Uint8Array.of(0xa1))).rejects.toMatchObject(refusal('SYNTAX'))
  })
})
