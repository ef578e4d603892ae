import { Type } from '@sinclair/typebox'
import { schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { bundle, V1 } from '../support/app.js'
import { Int, List, Literal, Obj, Optional, oneOf, Str, set, storeApp, Union } from './support.js'

describe.each(['id', 'sku', 'description'])('items that are known by their %s', (key) => {
  const Line = Obj({ quantity: Int(), currency: oneOf('usd', 'eur'), [key]: Str(), tax: Int() }, { $id: 'Line' })
  const Order = Obj({ lines: List(Line) }, { $id: 'Order' })
  const versions = bundle([[schema(Line).field('tax').didntExist({ fill: 0 })]])
  /** `a1:7` is the line `a`, with a quantity of 1 and a tax of 7. */
  const linesOf = (text) =>
    (text.match(/\S+/g) ?? []).map(([name, quantity, , tax]) => ({
      [key]: name,
      quantity: Number(quantity),
      currency: 'usd',
      ...(tax && { tax: Number(tax) }),
    }))

  it.each([
    ['an edit', 'a1 b5 c1', 'a1:7 b5:8 c1:9'],
    ['an insertion', 'x1 a1 b2 c1', 'x1:0 a1:7 b2:8 c1:9'],
    ['a removal', 'b2 c1', 'b2:8 c1:9'],
    ['a new order', 'c1 a1 b2', 'c1:9 a1:7 b2:8'],
    ['a replacement', 'a1 x2 c1', 'a1:7 x2:0 c1:9'],
    ['all at once', 'c2 x1 b1', 'c2:9 x1:0 b1:8'],
    ['a duplicate', 'a1 a1 a3', 'a1:7 a1:0 a3:0'],
    ['emptying', '', ''],
  ])('keep their own data through %s', async (_name, sent, expected) => {
    const { writeBack } = await storeApp(versions, Order, { lines: linesOf('a1:7 b2:8 c1:9') })
    expect(await writeBack(set({ lines: linesOf(sent) }))).toEqual({ lines: linesOf(expected) })
  })

  it.each([
    ['the only one is replaced', 'a1:7', 'x1', 'x1:0'],
    ['they look the same', 'a1:7 b1:8 a1:9', 'b1 a1', 'b1:8 a1:9'],
    ['one of two namesakes is replaced', 'a1:7 a2:8', 'a1 x2', 'a1:7 x2:0'],
  ])('get no data of another when %s', async (_name, stored, sent, expected) => {
    const { writeBack } = await storeApp(versions, Order, { lines: linesOf(stored) })
    expect(await writeBack(set({ lines: linesOf(sent) }))).toEqual({ lines: linesOf(expected) })
  })
})

describe('a list that the client sees in part', () => {
  const State = Type.Unsafe({ $id: 'State', enum: ['open', 'closed', 'expired', 'held'] })
  const states = () => [
    schema(State).member('held').didntExist({ omit: true }),
    schema(State).member('expired').didntExist({ as: 'closed' }),
  ]
  const app = (options, list) =>
    storeApp(bundle(states().map((each) => [each])), Obj({ list: List(State, options) }), { list })

  it('tells an omitted member from one with a stand-in', async () => {
    const { writeBack } = await app({}, ['held', 'expired', 'open'])
    expect(await writeBack(set({ list: ['open'] }))).toEqual({ list: ['held', 'open'] })
    expect(await writeBack(set({ list: ['open', 'closed'] }))).toEqual({ list: ['held', 'open', 'expired'] })
  })

  it('keeps or removes together the members that show as one', async () => {
    const { writeBack } = await app({ uniqueItems: true }, ['closed', 'expired', 'held'])
    expect(await writeBack(set({ list: ['open', 'closed'] }))).toEqual({ list: ['open', 'closed', 'expired', 'held'] })
    expect(await writeBack(set({ list: ['open'] }))).toEqual({ list: ['open', 'held'] })
  })

  it('is a conflict when it has no room for both', async () => {
    const { put } = await app({ maxItems: 2 }, ['held', 'open'])
    expect((await put({ list: ['open', 'closed'] })).json()).toMatchObject({
      statusCode: 409,
      code: 'API_MERGE_CONFLICT',
    })
  })

  it('keeps the objects of a new branch, and those whose required field is omitted', async () => {
    const Source = Union([Obj({ type: Literal('card'), n: Int(), state: State }), Obj({ type: Literal('pix') })], {
      $id: 'Source',
    })
    const versions = bundle([[schema(Source).field('type').member('pix').didntExist({ omit: true }), ...states()]])
    const card = (n, state) => ({ type: 'card', n, state })
    const list = [card(1, 'held'), { type: 'pix' }, card(1, 'expired'), card(2, 'open')]
    const { writeBack } = await storeApp(versions, Obj({ list: List(Source) }), { list })
    expect(await writeBack((read) => read.list.pop())).toEqual({ list: list.slice(0, 3) })
    expect(await writeBack((read) => read.list.shift())).toEqual({ list: list.toSpliced(2, 1) })
  })

  it('keeps the rest of a list of which a converter shows the first', async () => {
    const Job = Obj({ tags: List(Str()) }, { $id: 'Job' })
    const first = { up: ({ label }) => ({ tags: [label] }), down: ({ tags }) => ({ label: tags[0] ?? '' }) }
    const versions = bundle([[schema(Job).fields('tags').were({ label: Str() }, first)]])
    const { writeBack } = await storeApp(versions, Job, { tags: ['red', 'big'] })
    expect(await writeBack(set({ label: 'blue' }))).toEqual({ tags: ['blue', 'big'] })
  })
})

describe('other lists', () => {
  const Stop = Obj({ name: Str(), minutes: Int(), gate: Optional(Str()) }, { $id: 'Stop' })
  const addGate = () => schema(Stop).field('gate').didntExist()
  const stops = ['b', 'a'].map((name) => ({ name, minutes: 1, gate: name.toUpperCase() }))

  it('follows items that a converter sorts', async () => {
    const Trip = Obj({ stops: List(Stop) }, { $id: 'Trip' })
    const sorted = schema(Trip).down((trip) => void trip.stops.sort((a, b) => a.name.localeCompare(b.name)))
    const { writeBack } = await storeApp(bundle([[addGate(), sorted]]), Trip, { stops })
    expect(await writeBack((read) => read.stops[0].minutes++)).toEqual({
      stops: [{ ...stops[1], minutes: 2 }, stops[0]],
    })
  })

  it('goes by position in a tuple', async () => {
    const { writeBack } = await storeApp(bundle([[addGate()]]), Type.Tuple([Stop, Stop]), stops)
    expect(await writeBack((read) => set({ name: 'c' })(read[1]))).toEqual([stops[0], { ...stops[1], name: 'c' }])
  })

  it('converts each item a fixed number of times, however many the client edits', () => {
    const Person = Obj({ id: Int(), first: Str(), last: Str(), age: Int() }, { $id: 'Person' })
    let calls = 0
    const up = ({ name }) => ({ first: name.split(' ')[0], last: name.split(' ').slice(1).join(' ') })
    const down = ({ first, last }) => ({ name: `${first} ${last}`, calls: calls++ })
    const versions = bundle([[schema(Person).fields('first', 'last').were({ name: Str() }, { up, down })]])
    const callsPerItem = (length) => {
      const stored = Array.from({ length }, (_, id) => ({ id, first: 'Mary Ann', last: 'Smith', age: 1 }))
      const update = stored.map(({ id }) => ({ id, first: 'Mary', last: id % 2 ? 'Ann Lee' : 'Ann Smith', age: 2 }))
      const expected = update.map((each) => (each.id % 2 ? each : { ...stored[each.id], age: 2 }))
      calls = 0
      expect(versions.merge(List(Person), stored, update.reverse(), { version: V1 })).toEqual(expected.reverse())
      return calls / length
    }
    expect(callsPerItem(1000)).toBe(callsPerItem(10))
  })
})
