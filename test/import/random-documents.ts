import { mapValues } from '../../src/schema/schema.js'
import { ref } from '../diff/documents.js'

/** Numbers from a seed, and choices made with them. */
export function randomOf(seed) {
  let state = seed * 2654435761 + 1
  const next = () => {
    state = (state + 0x6d2b79f5) | 0
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state)
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32
  }
  let count = 0
  return {
    chance: (share) => next() < share,
    pick: (items) => items[Math.floor(next() * items.length)],
    // No two are alike enough to be taken for a rename.
    name: () => `${'bcdfghjklmnpqrstvwxz'[count % 20].repeat(3)}${Math.floor(count++ / 20) || ''}`,
  }
}

const SCALARS = [
  { type: 'string' },
  { type: 'integer' },
  { type: 'string', maxLength: 9 },
  { type: 'string', nullable: true },
  { type: 'string', enum: ['a', 'b'] },
  { type: 'string', enum: ['a', 'b', 'c'] },
]

const nameIn = ({ $ref }) => $ref?.split('/').at(-1)
const content = (schema, type = 'application/json') => ({ description: 'A body', content: { [type]: { schema } } })

/** A schema holds only those that come before it, so there is no cycle and values are finite. */
function valueSchema(random, names, depth = 0) {
  if (names.length > 0 && random.chance(0.3)) {
    const named = ref(random.pick(names))
    return random.pick([named, named, { allOf: [named, { description: 'Prose' }] }, { type: 'array', items: named }])
  }
  return depth < 1 && random.chance(0.2) ? objectSchema(random, names, depth + 1) : { ...random.pick(SCALARS) }
}

function objectSchema(random, names, depth = 0) {
  const fields = [random.name(), random.name()]
  const properties = Object.fromEntries(fields.map((name) => [name, valueSchema(random, names, depth)]))
  const own = { type: 'object', properties, required: fields.filter(() => random.chance(0.3)) }
  return names.length > 0 && random.chance(0.35) ? { allOf: [ref(random.pick(names)), own] } : own
}

function operation(random, names) {
  const schema = () => (random.chance(0.75) ? ref(random.pick(names)) : objectSchema(random, names))
  return {
    parameters: [{ name: 'ids', in: 'query', schema: { type: 'array', items: { type: 'string' } } }],
    requestBody: { required: random.chance(0.5), ...content(schema()) },
    responses: { 200: content(schema()) },
  }
}

export function randomDocument(random) {
  const schemas = {}
  for (const name of ['A', 'B', 'C', 'D']) schemas[name] = objectSchema(random, Object.keys(schemas))
  const paths = Object.fromEntries(
    ['/a', '/b', '/c'].map((path) => [path, { post: operation(random, Object.keys(schemas)) }]),
  )
  return { openapi: '3.0.3', info: { title: 'Random', version: '1' }, paths, components: { schemas } }
}

/** Every node of a document, with the names of the schemas that it may hold. */
function nodesOf({ paths, components: { schemas } }) {
  const inside = (node, names) =>
    typeof node === 'object' && node
      ? [{ node, names }, ...Object.values(node).flatMap((inner) => inside(inner, names))]
      : []
  const names = Object.keys(schemas)
  return [...names.flatMap((name, index) => inside(schemas[name], names.slice(0, index))), ...inside(paths, names)]
}

function become(node, other) {
  for (const key of Object.keys(node)) delete node[key]
  Object.assign(node, other)
}

function take(object, name) {
  const { [name]: field, ...rest } = object.properties
  Object.assign(object, { properties: rest, required: object.required.filter((each) => each !== name) })
  return field
}

const isObject = (node) => node.properties && Object.keys(node.properties).length > 0
const isExtension = (node) => node.allOf?.[0].$ref && node.allOf[1].properties
const someField = (random, object) => random.pick(Object.keys(object.properties))

/** Each is a test of a node, and what to do to one that passes. */
const EDITS = [
  [isObject, (random, node) => Object.keys(node.properties).length > 1 && take(node, someField(random, node))],
  [isObject, (random, node, names) => (node.properties[random.name()] = valueSchema(random, names))],
  [isObject, (random, node, names) => (node.properties[someField(random, node)] = valueSchema(random, names))],
  [isObject, (random, node) => (node.required = Object.keys(node.properties).filter(() => random.chance(0.4)))],
  [
    isObject,
    (random, node) => {
      const name = someField(random, node)
      const field = take(node, name)
      node.properties[`${name}_x`] = field
    },
  ],
  [nameIn, (_, node, __, schemas) => become(node, structuredClone(schemas[nameIn(node)]))],
  [(node) => nameIn(node), (random, node, names, __, isBase) => !isBase && become(node, ref(random.pick(names)))],
  [
    isExtension,
    (random, { allOf: [named, own] }, _, schemas) => {
      const base = schemas[nameIn(named)]
      const [from, to] = random.chance(0.5) ? [base, own] : [own, base]
      const scalars = Object.keys(from.properties ?? {}).filter(
        (name) => !JSON.stringify(from.properties[name]).includes('$ref'),
      )
      const name = random.pick(scalars)
      if (name && to.properties && Object.keys(from.properties).length > 1) to.properties[name] = take(from, name)
    },
  ],
  [(node) => node.requestBody, (_, { requestBody }) => (requestBody.required = !requestBody.required)],
  [(node) => node.in, (_, node) => (node.explode = node.explode === false)],
  [
    (node) => node.content,
    (random, node) =>
      (node.content = {
        [random.pick(['application/json', 'application/vnd.a+json'])]: Object.values(node.content)[0],
      }),
  ],
]

/** A copy of a document with a few edits of the kinds that real histories have. */
export function edited(random, original) {
  let document = structuredClone(original)
  for (let count = 0; count < 4; count++) {
    const [fits, edit] = random.pick(EDITS)
    const nodes = nodesOf(document)
    const { node, names } = random.pick(nodes.filter(({ node }) => fits(node))) ?? {}
    const isBase = nodes.some((each) => each.node.allOf?.[0] === node && isExtension(each.node))
    if (node) edit(random, node, names, document.components.schemas, isBase)
  }
  const names = Object.keys(document.components.schemas)
  const path = random.pick(['/a', '/b', '/c', '/d'])
  if (random.chance(0.3)) document.paths[path] = { post: operation(random, names) }
  else if (random.chance(0.4) && Object.keys(document.paths).length > 1) delete document.paths[path]
  const name = random.pick(names)
  if (random.chance(0.3)) document = JSON.parse(JSON.stringify(document).replaceAll(`${name}"`, `${name}2"`))
  return document
}

/** A value with every field that a schema declares. */
export function fullValue(document, schema) {
  if (schema.$ref) return fullValue(document, document.components.schemas[nameIn(schema)])
  if (schema.allOf) return Object.assign({}, ...schema.allOf.map((part) => fullValue(document, part)))
  if (schema.items) return [fullValue(document, schema.items)]
  if (schema.type)
    return schema.properties
      ? mapValues(schema.properties, (field) => fullValue(document, field))
      : schema.type === 'string'
        ? 'a'
        : 1
}

/** Each scalar in a value, as its path and itself. */
export function leavesOf(value, path = '') {
  if (typeof value !== 'object') return [`${path}=${value}`]
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, `${path}/${key}`))
}
