import { ANNOTATIONS, isRecord, type Schema } from '../../schema/schema.js'

/** Keywords that the outline shows as a type. The others follow it in brackets. */
const SHOWN = /^(\$ref|type|const|enum|anyOf|oneOf|allOf|items|prefixItems|properties|required)$/

/** A schema in a notation like TypeScript's, with a line for each field. */
export function outline(schema: Schema): string {
  const constraints = Object.entries(schema)
    .filter(([keyword]) => !SHOWN.test(keyword) && (keyword === 'default' || !ANNOTATIONS.has(keyword)))
    .map(([keyword, value]) => `${keyword} ${JSON.stringify(value)}`)
  return constraints.length === 0 ? typeOf(schema) : `${typeOf(schema)} (${constraints.join(', ')})`
}

function typeOf(schema: Schema): string {
  const members = 'const' in schema ? [schema.const] : schema.enum
  if (members) return members.map((member) => JSON.stringify(member)).join(' | ')
  const types = [schema.type ?? (schema.properties ? 'object' : [])].flat()
  const parts = [
    schema.$ref?.split('/').at(-1),
    types.map((type) => (type === 'object' ? objectOf(schema) : type === 'array' ? arrayOf(schema) : type)).join(' | '),
    ...(schema.allOf ?? []).map(outline),
    (schema.anyOf ?? schema.oneOf)?.map(outline).join(' | '),
  ]
  return parts.filter(Boolean).join(' & ') || 'any'
}

function objectOf({ properties = {}, required = [] }: Schema): string {
  const fields = Object.entries(properties).map(([name, field]) => {
    const label = /^[\w$-]+$/.test(name) ? name : JSON.stringify(name)
    return indented(`${label}${required.includes(name) ? '' : '?'}: ${outline(field)}`)
  })
  return fields.length === 0 ? 'object' : `{\n${fields.join('\n')}\n}`
}

function arrayOf({ prefixItems, items }: Schema): string {
  if (prefixItems) return `[${prefixItems.map(outline).join(', ')}]`
  const item = isRecord(items) ? outline(items) : 'any'
  return /^[\w.-]+$/.test(item) ? `${item}[]` : `Array<${item}>`
}

export function indented(text: string): string {
  return text.replace(/^/gm, '  ')
}
