import { customKeywords } from '../../schema/keywords.js'
import { USE_KEYWORDS } from '../../schema/model/constraints.js'
import { FURTHER_UNION, inherits, type Shape, tupleOf, unionsOf } from '../../schema/model/shape.js'
import { ShapeReader } from '../../schema/model/shape-reader.js'
import { referencesIn } from '../../schema/references/references.js'
import { isRecord, own, type Schema } from '../../schema/schema.js'

/** Shows schemas in a notation like TypeScript's, with a line for each field. `named` holds those that they refer to. */
export function outliner(named: Record<string, Schema>): (schema: unknown) => string {
  const reader = new ShapeReader(referencesIn((ref) => own(named, nameOf(ref))))

  function outline(schema: unknown): string {
    const shape = reader.read(schema)
    const constraints = constraintsOf(shape)
    return constraints.length === 0 ? typeOf(shape) : `${typeOf(shape)} (${constraints.join(', ')})`
  }

  function typeOf(shape: Shape): string {
    const { target, members, bases, implied, takesNull } = shape
    const types = shape.types ?? (implied ? [implied] : [])
    const values = members?.map((member) => JSON.stringify(member)) ?? types.map((type) => detailed(type, shape))
    const stated = values.join(' | ')
    const parts = [
      ...(target === undefined ? bases : [target]).map(nameOf),
      bases.length > 0 && stated === 'object' ? '' : stated,
      ...unionsOf(shape).map((branches) => branches.map(outline).join(' | ')),
    ]
    const text = parts.filter(Boolean).join(' & ')
    if (text === '') return shape.types ? (takesNull ? 'null' : 'never') : 'any'
    const isInBranch = shape.branches?.some((branch) => reader.read(branch).takesNull)
    return takesNull && !isInBranch ? `${text} | null` : text
  }

  function detailed(type: string, shape: Shape): string {
    return type === 'object' ? objectOf(shape) : type === 'array' ? arrayOf(shape) : type
  }

  /** What a base declares is shown under the base's name. */
  function objectOf(shape: Shape): string {
    const bases = shape.bases.map((name) => reader.expand(reader.definition(name)))
    const fields = [...shape.fields]
      .filter(([name]) => !bases.some((base) => inherits(shape, base, name)))
      .map(([name, field]) => {
        const label = /^[\w$-]+$/.test(name) ? name : JSON.stringify(name)
        return indented(`${label}${shape.required.has(name) ? '' : '?'}: ${outline(field)}`)
      })
    return fields.length === 0 ? 'object' : `{\n${fields.join('\n')}\n}`
  }

  function arrayOf(shape: Shape): string {
    const tuple = tupleOf(shape)
    if (tuple.length > 0) return `[${tuple.map(outline).join(', ')}]`
    const item = outline(shape.children.get('items') ?? true)
    return /^[\w.-]+$/.test(item) ? `${item}[]` : `Array<${item}>`
  }

  return outline
}

function nameOf(ref: string): string {
  return ref.slice(ref.lastIndexOf('/') + 1)
}

/** What the notation has no place for. It follows the type, in brackets. */
function constraintsOf({ keywords, children, raw }: Shape): string[] {
  const node: Schema = isRecord(raw) ? raw : {}
  return [
    ...[...keywords].filter(([name]) => name === 'default' || !USE_KEYWORDS.has(name)),
    ...[...children].filter(([key]) => !/^(items|prefixItems)/.test(key) && !key.startsWith(FURTHER_UNION)),
    ...Object.entries(node).filter(([name]) => name === 'discriminator' || customKeywords(node).includes(name)),
  ].map(([name, value]) => `${name} ${JSON.stringify(value)}`)
}

export function indented(text: string): string {
  return text.replace(/^/gm, '  ')
}
