import fc from 'fast-check'
import { schema } from 'fastify-api-versions/core'
import { bundle, V1 } from './app.js'

const ODD_NAMES = ['__proto__x', 'a"b', "it's", 'back\\slash', 'line\nbreak', 'toString', `\`\${x}\``, 'a.b']

/** Random named schemas, instructions that fit them, and values. `g` is fast-check's `gen`. */
export function randomHistory(g, { lossless }) {
  const int = (max) => g(fc.nat, { max })
  const pick = (list) => list[int(list.length - 1)]
  let names = 0
  const fresh = () => (int(9) === 0 && names < ODD_NAMES.length * 3 ? `${pick(ODD_NAMES)}${names++}` : `f${names++}`)
  const ids = Array.from({ length: 1 + int(3) }, (_, index) => `S${index}`)

  function object(depth, owner) {
    const fields = Array.from({ length: 1 + int(3) }, () => [fresh(), type(depth + 1, owner)])
    const required = fields.filter(([, field]) => !field.cyclic && int(1)).map(([name]) => name)
    return {
      type: 'object',
      properties: Object.fromEntries(fields.map(([name, { cyclic, ...field }]) => [name, field])),
      required,
    }
  }

  function type(depth, owner) {
    const later = ids.slice(owner + 1)
    const ref = () => (later.length > 0 ? { $ref: pick(later) } : { type: 'string' })
    const makers = [
      () => ({ type: 'integer' }),
      () => ({ type: 'string' }),
      () => ({ type: 'string', enum: ['x', 'y', 'z'] }),
      ref,
      () => ({ type: 'array', items: { $ref: pick(ids) } }),
      () => ({ $ref: pick(ids), cyclic: true }),
      () => ({ type: 'object', additionalProperties: ref() }),
      () => ({ type: 'array', items: [ref(), { type: 'integer' }], minItems: 2, additionalItems: false }),
      () => ({ anyOf: [{ type: 'boolean' }, { type: 'null' }, ref()] }),
      () => ({ anyOf: later.length > 0 ? later.map(($ref) => ({ $ref })) : [{ type: 'string' }] }),
      () => object(depth, owner),
      () => ({ allOf: [later.length > 0 ? ref() : object(depth, owner), object(depth, owner)] }),
    ]
    return pick(depth > 2 ? makers.slice(0, 4) : makers)()
  }

  // A required field that no instruction removes keeps the branches of a union apart.
  const schemas = Object.fromEntries(
    ids.map((id, index) => {
      const { properties, required } = object(0, index)
      return [
        id,
        {
          type: 'object',
          properties: { ...properties, [`is${id}`]: { type: 'boolean' } },
          required: [...required, `is${id}`],
        },
      ]
    }),
  )

  const resolve = (node, root) => (node.$ref ? root.definitions[node.$ref.split('/').at(-1)] : node)

  /** The paths of the plain objects in a schema, each with its node. */
  function holders(node, root, path = []) {
    const target = resolve(node, root)
    if (path.length > 2) return []
    if (target.items && !Array.isArray(target.items)) return holders(target.items, root, path)
    if (!target.properties) return []
    return [
      [path, target],
      ...Object.entries(target.properties).flatMap(([name, field]) => holders(field, root, [...path, name])),
    ]
  }

  function instructionFor(id, root) {
    const [path, holder] = pick(holders(root, root))
    const own = Object.keys(holder.properties).filter((name) => !name.startsWith('isS'))
    const builder = schema(id)
    const field = (name) => builder.field([...path, name])
    if (own.length === 0) return field(fresh()).existedAs({ type: 'integer' }, { fill: 1 })
    const name = pick(own)
    const node = resolve(holder.properties[name], root)
    const required = holder.required?.includes(name)
    const other = fresh()
    const options = [() => field(name).had({ name: other }), () => field(name).wasAt([...path, fresh(), other])]
    if (node.type === 'integer') {
      options.push(() => field(name).had({ schema: { type: 'string' } }, { up: Number, down: String }))
      const convert = (by) => (value) => (value[name] === undefined ? value : { ...value, [name]: value[name] + by })
      if (path.length === 0) options.push(() => [builder.up(convert(-1)), builder.down(convert(1))])
      if (required) {
        const converters = {
          down: (value) => ({ [other]: [value[name]] }),
          up: (value) => ({ [name]: value[other][0] }),
        }
        options.push(() => builder.fields([...path, name]).were({ [other]: { type: 'array' } }, converters))
      }
      if (!lossless) options.push(() => field(name).didntExist({ fill: () => 0 }))
    }
    if (node.enum) {
      options.push(() => field(name).member(pick(node.enum)).had({ name: other }))
      if (!lossless && node.enum.length > 1)
        options.push(() => field(name).member(node.enum[0]).didntExist({ as: node.enum[1] }))
      if (!lossless) options.push(() => field(name).member(other).existed({ as: node.enum[0] }))
    }
    const inner = Object.keys(node.properties ?? {}).filter((each) => !each.startsWith('isS'))
    if (inner.length > 0 && required)
      options.push(() => builder.field([...path, name, pick(inner)]).wasAt([...path, other]))
    if (!lossless) {
      if (!required) options.push(() => field(name).didntExist())
      options.push(() => field(other).existedAs({ type: 'string' }, { fill: 'filled' }))
    }
    return pick(options)()
  }

  const lists = []
  for (let count = 1 + int(7); count > 0; count--) {
    const id = pick(ids)
    lists.push([instructionFor(id, bundle(lists, { schemas }).schemaAt(id, V1))].flat())
    try {
      bundle(lists, { schemas }).schemaAt(id, V1)
    } catch (error) {
      // A random path can run round a cycle, which start-up refuses.
      if (!error.message.includes('leads back into itself')) throw error
      lists.pop()
    }
  }

  function value(node, root, depth = 0) {
    const target = resolve(node, root)
    const inner = (child) => value(child, root, depth + 1)
    if (target.anyOf) return value(pick(target.anyOf), root, depth)
    if (target.allOf) return Object.assign({}, ...target.allOf.map((member) => value(member, root, depth)))
    if (target.enum) return pick(target.enum)
    if (Array.isArray(target.items)) return target.items.map(inner)
    if (target.type === 'array') return Array.from({ length: depth > 3 ? 0 : int(2) }, () => inner(target.items))
    if (target.additionalProperties) return depth > 3 ? {} : { key: inner(target.additionalProperties) }
    if (target.type !== 'object')
      return { integer: int(99), string: String(int(99)), boolean: true, null: null }[target.type]
    const present = Object.entries(target.properties ?? {}).filter(
      ([name]) => target.required?.includes(name) || (depth < 4 && int(2)),
    )
    return Object.fromEntries(present.map(([name, field]) => [name, inner(field)]))
  }

  const versions = bundle(lists, { schemas })
  const head = versions.schemaAt('S0', 'head')
  return { versions, lists, schemas, value: value(head, head) }
}
