import { Type } from '@sinclair/typebox'
import { schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { bundle, V1, V2 } from '../support/app.js'
import { addTips, Pay, Person, removeFee, renameBuyer, renameQuantity, splitName } from './pay.js'

const pathsOf = (lists, target = Pay) => {
  const versions = bundle(lists)
  return {
    up: (path, from = V1) => versions.migratePath(target, path, { from }),
    down: (path, to = V1) => versions.migratePath(target, path, { to }),
    versions,
  }
}

describe('migratePath', () => {
  it('follows renames through versions, schemas, lists and records', () => {
    const { up, down, versions } = pathsOf([
      [renameBuyer(), renameQuantity()],
      [schema(Person).field('name').had({ name: 'title' })],
    ])
    expect(
      ['buyer.name', 'lines.quantity', 'lines[3].quantity', '/by_shop/x/quantity', ''].map((path) => down(path)),
    ).toEqual(['customer.title', 'lines.qty', 'lines[3].qty', '/by_shop/x/qty', ''])
    expect(up('customer[title]')).toBe('buyer[name]')
    expect(versions.migratePath('Pay', 'customer.title', { from: V1, to: V2 })).toBe('customer.name')
    expect(versions.migratePath(Type.Object({ data: Type.Array(Pay) }), 'data.buyer', { to: V1 })).toBe('data.customer')
  })

  it('follows moves, and writes a new segment as its neighbours are', () => {
    const { up, down } = pathsOf([
      [schema(Pay).field(['buyer', 'email']).wasAt(['email']), schema(Pay).field('lines').wasAt(['cart', 'a/b'])],
    ])
    expect([up('email'), up('/email'), up('[email]'), down('buyer[email]')]).toEqual([
      'buyer.email',
      '/buyer/email',
      '[buyer][email]',
      'email',
    ])
    expect([down('/lines/0/sku'), down('lines[0][sku]'), up('cart')]).toEqual([
      '/cart/a~1b/0/sku',
      'cart[a/b][0][sku]',
      undefined,
    ])
  })

  it('has no path for a field that one side lacks, and leaves other names alone', () => {
    const { up, down } = pathsOf([[addTips(), removeFee(), renameBuyer(), splitName()]])
    const lost = [
      down('tips'),
      up('tips'),
      up('fee'),
      down('fee'),
      up('buyer'),
      up('customer.contact'),
      down('buyer.name'),
    ]
    expect(lost).toEqual(lost.map(() => undefined))
    for (const path of ['other', '__proto__', 'metadata.tips', 'a..b'])
      expect([up(path), down(path)]).toEqual([path, path])
  })

  it('follows one field that a `were` makes into one other, and not into a value that is no object any more', () => {
    const euros = schema(Pay)
      .fields('amount')
      .were({ euros: Type.Number() }, { up: () => ({}), down: () => ({}) })
    const asText = schema(Pay)
      .field('buyer')
      .had({ schema: Type.String() }, { up: (name) => ({ name }), down: ({ name }) => name })
    const { up, down } = pathsOf([[euros, asText]])
    expect([up('euros'), down('amount'), down('buyer'), down('buyer.name')]).toEqual([
      'amount',
      'euros',
      'buyer',
      undefined,
    ])
  })

  it('follows the branches that have the field, and gives up where they part', () => {
    const branch = ($id, fields) => Type.Object({ type: Type.Literal($id), ...fields }, { $id })
    const Card = branch('Card', { holder: Type.String(), last: Type.String() })
    const Bank = branch('Bank', { name: Type.String(), code: Type.String() })
    const { up, down } = pathsOf(
      [
        [schema(Card).field('holder').had({ name: 'name' }), schema(Bank).field('code').had({ name: 'last' })],
        [schema(Card).field('last').had({ name: 'digits' })],
      ],
      Type.Union([Card, Bank]),
    )
    expect([down('holder'), up('name'), up('digits'), up('last'), up('last', V2)]).toEqual([
      'name',
      undefined,
      'last',
      'code',
      undefined,
    ])
  })

  it('knows fields with odd names', () => {
    const Odd = { $id: 'Odd', type: 'object', properties: { 'a.b': {}, constructor: {} } }
    const { up, down } = pathsOf(
      [[schema(Odd).field('a.b').had({ name: 'c' }), schema(Odd).field('constructor').had({ name: '__proto__' })]],
      Odd,
    )
    expect([down('a.b'), up('c'), up('c.d'), up('__proto__.x'), down('constructor')]).toEqual([
      'c',
      'a.b',
      '["a.b"].d',
      'constructor.x',
      '__proto__',
    ])
  })

  it('goes to the depth limit of a recursive union', () => {
    const branch = (tag) => ({
      $id: tag,
      type: 'object',
      properties: { tag: { const: tag }, inner: { $ref: 'Tree' }, label: {} },
    })
    const Tree = { $id: 'Tree', anyOf: [branch('A'), branch('B'), { type: 'array', items: { $ref: 'Tree' } }] }
    const versions = bundle([[schema('A', 'B').field('label').had({ name: 'name' })]], { schemas: [Tree] })
    const deep = 'inner.'.repeat(31)
    expect(versions.migratePath('Tree', `${deep}name`, { from: V1 })).toBe(`${deep}label`)
    expect(() => versions.migratePath('Tree', `${deep}inner.name`)).toThrow('at most 1024 characters and 32 segments')
  })
})
