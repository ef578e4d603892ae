import { readFileSync } from 'node:fs'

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

/** An app's documents call every declared body required, in head as in every version. Anything else shows in full. */
export function kindOfRemainder({ message }) {
  return message.endsWith(' body is now required.') ? 'optional body' : message
}

export { differences } from '../diff/serve.js'
