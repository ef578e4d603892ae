import { readFileSync } from 'node:fs'
import { Ajv } from 'ajv'
import { diff } from '../../src/diff/index.js'

/** A file of the API histories, which lie beside the checkout. */
export function read(name) {
  return JSON.parse(readFileSync(new URL(`../../../shared/apis/${name}.json`, import.meta.url), 'utf8'))
}

export const ADYEN = ['v72', 'v71', 'v70', 'v69', 'v68', 'v67']
export const STRIPE = ['2023-08-16', '2022-11-15', '2022-08-01', '2020-08-27']

export function documentsOf(folder, versions) {
  return versions.map((version) => ({ version, document: read(`${folder}/${version}`) }))
}

export function countBy(items, keyOf) {
  const counts = {}
  for (const key of items.map(keyOf).sort()) counts[key] = (counts[key] ?? 0) + 1
  return counts
}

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

/** How an app's document of one version differs from the vendor's, leaving out the parameter that names the version. */
export async function differences(app, version, published) {
  return diff(published, await app.apiVersions.openapi(version)).entries.filter(
    ({ field }) => field !== 'x-api-version',
  )
}
