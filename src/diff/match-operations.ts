import { canonical } from './json.js'
import type { Operation } from './operations.js'

export const PATH_PARAMETER = /\{([^}]*)\}/g

/** The address that a client calls, in which the names of parameters play no part. */
export function addressOf(operation: Operation): string {
  return operation.label.replace(PATH_PARAMETER, '{}')
}

/** From the surest sign that two operations are one to the weakest. */
const IDENTITIES: ((operation: Operation) => string | undefined)[] = [
  (operation) => operation.label,
  addressOf,
  (operation) => (operation.outgoing ? undefined : (operation.operationId ?? signatureOf(operation))),
]

/** The older operation that each newer one continues. A sign counts only if it picks out one on each side. */
export function matchOperations(older: Operation[], newer: Operation[]): Map<Operation, Operation> {
  const matches = new Map<Operation, Operation>()
  for (const identity of IDENTITIES) {
    const taken = new Set(matches.values())
    const before = uniqueBy(
      older.filter((operation) => !taken.has(operation)),
      identity,
    )
    const after = uniqueBy(
      newer.filter((operation) => !matches.has(operation)),
      identity,
    )
    for (const [key, operation] of after) {
      const match = before.get(key)
      if (match && operation) matches.set(operation, match)
    }
  }
  return matches
}

/** Everything about an operation but its path. One without any schema is too common to be recognised by. */
function signatureOf({ method, parameters, body, responses }: Operation): string | undefined {
  const contents = [body, ...[...responses.values()].map((response) => response.content)]
  if (!contents.some((content) => [...content.values()].some((schema) => schema !== undefined))) return undefined
  return canonical([method, parameters, [...responses.keys()], contents.map((content) => Object.fromEntries(content))])
}

function uniqueBy<T>(items: T[], keyOf: (item: T) => string | undefined): Map<string, T | undefined> {
  const found = new Map<string, T | undefined>()
  for (const item of items) {
    const key = keyOf(item)
    if (key !== undefined) found.set(key, found.has(key) ? undefined : item)
  }
  return found
}
