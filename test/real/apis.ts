import { readFileSync } from 'node:fs'

/** A file of the API histories, which lie beside the checkout. */
export function read(name) {
  return JSON.parse(readFileSync(new URL(`../../../shared/apis/${name}.json`, import.meta.url), 'utf8'))
}

export const ADYEN = ['v72', 'v71', 'v70', 'v69', 'v68', 'v67']
export const STRIPE = ['2023-08-16', '2022-11-15', '2022-08-01', '2020-08-27']
export const BOX = ['2026-01-01', '2025-01-01', '2024-01-01']
export const GITHUB = ['2026-03-10', '2022-11-28']

export function countBy(items, keyOf) {
  const counts = {}
  for (const key of items.map(keyOf).sort()) counts[key] = (counts[key] ?? 0) + 1
  return counts
}
