import { readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { decodeCbor, encodeCbor, pack, parse, stringify } from '../../src/data/index.js'
import { Customer, Order, shop, V1, V2, V3 } from './shop.js'

// Files like these lie in users' stores, so the samples are never regenerated: a new form gets a new file.
const sample = (name) => readFileSync(new URL(`samples/${name}`, import.meta.url))

const ada = { id: 9007199254740993n, username: 'Zoë 🦊', balance: 150, plan: 'pro' }
const bo = { id: -(2n ** 70n), username: 'bo "\n"', nickname: '', plan: 'free' }
const notes = [null, true, 0.1, -7, {}]
const opened = [ada, ada, bo, { tries: 2, job: { buyers: [ada], note: [...notes, bo] } }]

function packed(versions) {
  const note = [...notes, pack(versions, Customer, bo)]
  return [
    pack(versions, Customer, ada, { version: V1 }),
    pack(versions, Customer, ada, { version: V2 }),
    pack(versions, Customer, bo, { version: V3 }),
    { tries: 2, job: pack(versions, Order, { buyers: [ada], note }, { version: V1 }) },
  ]
}

describe('the stored format', () => {
  it('opens as JSON from the first release', () => {
    expect(parse(shop(), sample('documents.json'))).toEqual(opened)
  })

  it('opens as CBOR from the first release', async () => {
    expect(await decodeCbor(shop(), sample('documents.cbor'))).toEqual(opened)
  })

  it('is still written so that the first release reads it', async () => {
    const withoutLayout = (json) => String(json).replace(/\s/g, '')
    expect(withoutLayout(stringify(packed(shop())))).toBe(withoutLayout(sample('documents.json')))
    expect(Buffer.from(await encodeCbor(packed(shop())))).toEqual(sample('documents.cbor'))
  })
})
