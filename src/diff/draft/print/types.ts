import { alternativesOf } from '../../../schema/model/alternatives.js'
import { constrains, type Shape, tupleOf } from '../../../schema/model/shape.js'
import type { Reader } from '../../source.js'
import { inline, key } from './literal.js'

/** The part of a schema that a type shows. */
export interface Focus {
  /** Each object on the way shows only the field that leads on. */
  path: readonly string[]
  /** The fields that the object at its end shows. By default, all. */
  only?: readonly string[]
  /** More fields for that object, as source text. */
  more?: readonly string[]
}

export interface TypeSource {
  reader: Reader
  /** Whether the draft changes a named schema. Code on a value around it may then meet either side of it. */
  isEdited(name: string): boolean
}

const ANY_OBJECT = 'Record<string, unknown>'
const MAX_DEPTH = 8
const ONE_LINE = 60

/** The TypeScript type of a schema's values. It spells out the named schemas that it holds, and not those in them. */
export function typeText(source: TypeSource, root: Shape, focus: Focus): string {
  const { reader } = source
  const typeOf = (use: Shape, at: Focus | undefined, hops: number, depth: number): string => {
    if (!constrains(reader.expand(use)) || depth > MAX_DEPTH + focus.path.length) return 'unknown'
    const names = [...reader.namesIn(use, { branches: true })]
    const isVague = !at && names.some(source.isEdited)
    const left = at || names.length === 0 ? hops : hops - 1
    const inner = (schema: unknown, next?: Focus): string => typeOf(reader.read(schema ?? true), next, left, depth + 1)
    const kinds = alternativesOf(reader, use).filter(({ implied, types }) => !implied || types?.[0] === implied)
    const texts = kinds.flatMap((kind) => {
      const [type = 'unknown'] = kind.types ?? []
      if (kind.members && !isVague) return kind.members.map((member) => inline(member, new Map()))
      if (type === 'array')
        return isVague || tupleOf(kind).length > 0 ? 'unknown[]' : listOf(inner(kind.children.get('items'), at))
      if (type !== 'object') return type === 'integer' ? 'number' : type
      return isVague || left < 0 ? ANY_OBJECT : objectOf(kind, at, inner)
    })
    return [...new Set([...texts, ...(reader.acceptsNull(use) ? ['null'] : [])])].join(' | ') || 'never'
  }
  return typeOf(root, focus, 1, 0)
}

function listOf(item: string): string {
  return /^\w+$/.test(item) ? `${item}[]` : `Array<${item}>`
}

function objectOf(kind: Shape, at: Focus | undefined, inner: (schema: unknown, next?: Focus) => string): string {
  const [next, ...rest] = at?.path ?? []
  const others = kind.children.get('additionalProperties')
  if (kind.fields.size === 0 && (others || !at?.more?.length))
    return `Record<string, ${others ? inner(others, at) : 'unknown'}>`
  const shown = next === undefined ? at?.only : [next]
  const fields = [...kind.fields]
    .filter(([name]) => shown?.includes(name) ?? true)
    .map(([name, schema]) => {
      const type = inner(schema, next === undefined ? undefined : { ...at, path: rest })
      return `${key(name)}${kind.required.has(name) ? '' : '?'}: ${type}`
    })
  if (next === undefined) fields.push(...(at?.more ?? []))
  const line = `{ ${fields.join('; ')} }`
  if (fields.length === 0) return 'object'
  if (line.length <= ONE_LINE && !line.includes('\n')) return line
  return `{\n${fields.map((field) => `  ${field.replaceAll('\n', '\n  ')}\n`).join('')}}`
}
