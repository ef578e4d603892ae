import { Ajv } from 'ajv'
import { resolve } from '../diff/serve.js'

/**
 * Checks values against a vendor's document with Ajv alone, so that the library does not mark its own work. The
 * result is the list of what is wrong.
 */
export function publishedValidator(document) {
  // Ajv wants a type beside `nullable`, and null among the members of a nullable enum.
  const plain = (value) =>
    JSON.parse(JSON.stringify(value), (key, node) => {
      if (key === '$ref' && typeof node === 'string') return node.replace('#/components/schemas/', '')
      if (typeof node?.nullable !== 'boolean') return node
      const { nullable, ...schema } = node
      return nullable ? { anyOf: [schema, { type: 'null' }] } : schema
    })
  const ajv = new Ajv({
    strict: false,
    validateFormats: false,
    validateSchema: false,
    inlineRefs: false,
    code: { optimize: false },
  })
  for (const [name, schema] of Object.entries(document.components.schemas)) ajv.addSchema(plain(schema), name)
  const compiled = new Map()
  return (schema, value) => {
    const key = JSON.stringify(schema)
    if (!compiled.has(key)) compiled.set(key, ajv.compile(plain(schema)))
    const validate = compiled.get(key)
    return validate(value) ? [] : validate.errors.map((error) => `${error.instancePath} ${error.message}`)
  }
}

/** Cuts a value down to what a vendor's schema declares, reading a union as the first branch that the value fits. */
export function declaredPart(document, validate = publishedValidator(document)) {
  return function cut(use, value) {
    if (typeof value !== 'object' || value === null) return value
    const { type, anyOf, items = {}, properties, additionalProperties } = resolve(document, use)
    // Where a version cannot expand a field, it has the object's id.
    if (type === 'string') return value.id
    if (anyOf) return cut(anyOf.find((branch) => validate(branch, value).length === 0) ?? {}, value)
    if (Array.isArray(value)) return value.map((item) => cut(items, item))
    const others = additionalProperties || (properties ? undefined : {})
    return Object.fromEntries(
      Object.entries(value).flatMap(([name, inner]) => {
        const schema = properties?.[name] ?? others
        return schema ? [[name, cut(schema, inner)]] : []
      }),
    )
  }
}

/** The paths of the values in `sent` that did not arrive as they were. */
export function lost(sent, arrived, path = []) {
  if (typeof sent !== 'object' || sent === null) return sent === arrived ? [] : [path.join('.')]
  return Object.entries(sent).flatMap(([key, value]) => lost(value, arrived?.[key], [...path, key]))
}
