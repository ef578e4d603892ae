import { schema } from '../../dist/index.js'

const text = { type: 'string' }
const ref = (id) => ({ $ref: id })
const object = (properties, required = []) => ({ type: 'object', properties, required })
const nest = (depth, wrap, end) => (depth === 0 ? end : wrap(nest(depth - 1, wrap, end)))

/**
 * Data whose cost is easy to make more than linear. `at(size)` gives what an old client sends, what the handler must see,
 * what the handler answers, and what the client must get.
 */
export const shapes = {
  union: {
    size: 25,
    schemas: [
      {
        $id: 'Root',
        anyOf: [
          ref('Leaf'),
          ...Array.from({ length: 8 }, (_, index) =>
            object({ [`b${index}`]: text, child: ref('Root') }, [`b${index}`]),
          ),
        ],
      },
      { $id: 'Leaf', ...object({ name: text }, ['name']) },
    ],
    instructions: [schema('Leaf').field('name').had({ name: 'label' })],
    at(depth) {
      const chain = (end) => nest(depth, (child) => ({ b7: 'x', child }), end)
      return { sent: chain({ label: 'a' }), seen: chain({ name: 'a' }), answer: { name: 'a' }, got: { label: 'a' } }
    },
  },

  tree: {
    size: 12,
    schemas: [{ $id: 'Root', ...object({ name: text, children: { type: 'array', items: ref('Root') } }) }],
    instructions: [
      schema('Root').up((node) => {
        node.name = node.name.toUpperCase()
      }),
    ],
    at(depth) {
      const leaves = (name) => Array.from({ length: 40 }, () => ({ name }))
      const tree = (name) => nest(depth, (child) => ({ name, children: [child, ...leaves(name)] }), { name })
      return { sent: tree('a'), seen: tree('A'), answer: {}, got: {} }
    },
  },

  rows: {
    size: 300,
    schemas: [
      { $id: 'Root', ...object({ lines: { type: 'array', items: ref('Line') } }) },
      { $id: 'Line', ...object({ sku: text }) },
    ],
    instructions: [
      schema('Line').down((line) => {
        line.sku = `${line.order.id}-${line.sku}`
      }),
    ],
    at(count) {
      const order = { id: 'o', lines: [] }
      for (let index = 0; index < count; index++) order.lines.push({ sku: 'a', order })
      return { sent: {}, seen: {}, answer: order, got: { lines: order.lines.map(() => ({ sku: 'o-a' })) } }
    },
  },
}
