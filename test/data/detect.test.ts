import { describe, expect, it } from 'vitest'
import { schema, Version, VersionBundle } from '../../src/core.js'
import { detectVersion } from '../../src/data/index.js'
import { Customer, change, Order, refusal, shop, thrownBy, V1, V2, V3 } from './shop.js'

const ada = { id: 1, username: 'ada' }
const unique = { unique: true }

describe('detectVersion', () => {
  it('gives the newest version that a value fits', () => {
    expect(detectVersion(shop(), Customer, { id: 1, login: 'ada' })).toBe(V1)
    expect(detectVersion(shop(), Customer, { ...ada, balance: 5, undeclared: true })).toBe(V3)
    expect(detectVersion(shop(), Order, { buyers: [{ id: 1, login: 'ada' }] })).toBe(V1)
  })

  it('goes by a field that only other versions declare, though the schema would allow it', () => {
    const rename = change(schema(Customer).field('nickname').had({ name: 'alias' }))
    const versions = new VersionBundle({
      versions: [new Version(V3, { changes: [rename] }), new Version(V2), new Version(V1)],
    })
    expect(detectVersion(versions, Order, { buyers: [ada, { ...ada, alias: 'A' }] }, unique)).toBe(V2)
    expect(detectVersion(versions, Order, { buyers: [ada] }, unique)).toBe(V3)
  })

  it('with unique, names the versions that would migrate a value differently', () => {
    expect(detectVersion(shop(), Customer, { ...ada, balance: 0 }, unique)).toBe(V3)
    expect(detectVersion(shop(), Customer, { ...ada, balance: 5, nickname: 'A' }, unique)).toBe(V3)
    for (const balance of [5, -5]) {
      expect(thrownBy(() => detectVersion(shop(), Customer, { ...ada, balance }, unique))).toMatchObject(
        refusal('AMBIGUOUS', /differently: 2026-01-01, 2025-01-01\./),
      )
    }
  })

  it('says why the nearest version failed', () => {
    expect(thrownBy(() => detectVersion(shop(), Customer, { id: 'one', login: 'ada' }))).toMatchObject(
      refusal('NO_FIT', /no version of Customer. The nearest is 2024-01-01, where "id" must be integer/),
    )
    expect(thrownBy(() => detectVersion(shop(), Customer, { id: 1, login: 'ada', nickname: 'A' }))).toMatchObject(
      refusal('NO_FIT', /nearest is 2024-01-01, where "nickname" is a field of other versions only/),
    )
  })

  it('passes over previews, and answers head only when no version fits', () => {
    const preview = new Version(V2, {
      preview: true,
      changes: [change(schema(Customer).field('nickname').didntExist())],
    })
    const versions = new VersionBundle({ versions: [preview, new Version(V1)] })
    expect(detectVersion(versions, Customer, ada)).toBe(V1)
    expect(detectVersion(versions, Customer, { ...ada, nickname: 'A' })).toBe('head')
  })
})
