import { schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { answer, bundle, deepFreeze, V1 } from '../support/app.js'
import { integer, listOf, named, object, ref, text } from '../support/schemas.js'

/** An object that counts how often its `name` is read. */
function counted(counter, fields = {}) {
  return Object.defineProperty({ ...fields }, 'name', {
    enumerable: true,
    get() {
      counter.reads++
      return 'a'
    },
  })
}

const Tree = named('Tree', object({ name: text, size: integer, children: listOf(ref('Tree')) }))
const chain = (depth) => ({ name: 'a', children: depth === 0 ? [] : [chain(depth - 1)] })
const leafOf = (tree) => (tree.children.length === 0 ? tree : leafOf(tree.children[0]))

it('reads a value in a recursive union a fixed number of times, whatever its depth', () => {
  const branches = [0, 1, 2, 3].map((index) =>
    object({ name: text, [`b${index}`]: text, child: ref('Node') }, [`b${index}`]),
  )
  const schemas = [
    named('Node', { anyOf: [ref('Leaf'), ...branches] }),
    named('Leaf', object({ name: text }, ['name'])),
  ]
  const versions = bundle([[schema('Leaf').field('name').had({ name: 'label' })]], { schemas })
  const readsAt = (depth) => {
    const counter = { reads: 0 }
    const nest = (left) => (left === 0 ? counted(counter) : { b1: 'x', child: nest(left - 1) })
    expect(JSON.stringify(versions.migrate('Node', nest(depth), { to: V1 }))).toContain('"label":"a"')
    return counter.reads
  }
  expect(readsAt(40)).toBe(readsAt(4))
})

describe('a converter on each row', () => {
  const Order = named('Order', object({ lines: listOf(named('Line', object({ sku: text, of: text }))) }))
  const orderOf = (count, counter) => {
    const order = { id: 'o', lines: [] }
    for (let index = 0; index < count; index++) order.lines.push({ sku: 'a', order, product: counted(counter) })
    return order
  }

  it.each([
    ['nothing', () => 'x', 'x'],
    ['the parent', (line) => line.order.id, 'o'],
    ["the parent's list", (line) => `${line.order.lines.length} ${line.order.lines.at(-1).sku}`, '2000 a'],
  ])('that reads %s does not copy the other rows each time', async (_name, read, expected) => {
    const counter = { reads: 0 }
    const down = schema('Line').down((line) => {
      line.of = read(line)
    })
    const { lines } = await answer([[down]], Order, orderOf(2000, counter))
    expect(new Set(lines.map((line) => line.of))).toEqual(new Set([expected]))
    expect(counter.reads).toBeLessThan(2000 * 60)
  })

  it('changes its own copy of the parent alone', async () => {
    const order = orderOf(2000, { reads: 0 })
    const down = schema('Line').down((line) => {
      line.of = `${line.order.id} ${line.order.lines.length}`
      line.order.id = 'changed'
      if (line.sku === 'last') line.order.lines.push(line.order.lines[0])
    })
    order.lines[1998].sku = 'last'
    const { lines } = await answer([[down]], Order, order)
    expect(new Set(lines.map((line) => line.of))).toEqual(new Set(['o 2000']))
    expect([order.id, order.lines.length]).toEqual(['o', 2000])
  })
})

describe('a converter on each node of a deep tree', () => {
  const down = (convert, value) => bundle([[schema(Tree).down(convert)]]).migrate(Tree, value, { to: V1 })

  it('sees and edits every level below it, and never the original', () => {
    const count = (tree) => {
      leafOf(tree).size = (leafOf(tree).size ?? 0) + 1
    }
    expect(leafOf(down(count, deepFreeze(chain(150)))).size).toBe(151)
  })

  it('cannot change a constant that the one below it put in', () => {
    const shared = deepFreeze(chain(60))
    const result = down((tree) => {
      if (tree.children.length === 0) tree.children = [shared]
      else leafOf(tree).name = 'edited'
    }, chain(60))
    expect(leafOf(result).name).toBe('edited')
  })

  it('can clone, spread and serialize what it gets', () => {
    const value = chain(100)
    expect(down((tree) => structuredClone(tree), value)).toEqual(value)
    expect(down((tree) => JSON.parse(JSON.stringify({ ...tree })), value)).toEqual(value)
  })
})
