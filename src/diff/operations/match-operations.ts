import { withoutProse } from '../../schema/dialects/portable.js'
import { canonical } from '../../schema/model/canonical.js'
import { structureOf } from './content.js'
import type { Operation } from './operations.js'
import { PATH_PARAMETER } from './parameters.js'

/** The address that a client calls, in which the names of parameters play no part. */
export function addressOf(operation: Operation): string {
  return operation.label.replace(PATH_PARAMETER, '{}')
}

/** `moved` has the newer path of each older one that is known to have moved. */
type Identity = (operation: Operation, moved: ReadonlyMap<string, string>) => string | undefined

/** A sign that is a guess. An operation that has an id, or that the API sends, is known by its name alone. */
function guess(identity: Identity): Identity {
  return (operation, moved) =>
    operation.outgoing || operation.operationId !== undefined ? undefined : identity(operation, moved)
}

/** From the surest sign that two operations are one to the weakest. */
const IDENTITIES: Identity[] = [
  (operation) => operation.label,
  addressOf,
  (operation) => (operation.outgoing ? undefined : operation.operationId),
  guess((operation) => signatureOf(operation, operation.method, parametersOf(operation))),
  // Only the method changed.
  guess((operation) => signatureOf(operation, operation.path, parametersOf(operation))),
  // The parameters changed too. Their number in the path may not, as the handler needs each.
  guess((operation) => signatureOf(operation, operation.method, operation.path.match(PATH_PARAMETER)?.length ?? 0)),
  // It went along with another method of its path.
  guess(({ method, path }, moved) => `${method} ${moved.get(path) ?? path}`),
]

/** The older operation that each newer one continues. A sign counts only if it picks out one on each side. */
export function matchOperations(older: Operation[], newer: Operation[]): Map<Operation, Operation> {
  const matches = new Map<Operation, Operation>()
  for (const identity of IDENTITIES) {
    const taken = new Set(matches.values())
    const moved = new Map([...matches].flatMap(([to, from]) => (from.path === to.path ? [] : [[from.path, to.path]])))
    const before = uniqueBy(
      older.filter((operation) => !taken.has(operation)),
      (operation) => identity(operation, moved),
    )
    const after = uniqueBy(
      newer.filter((operation) => !matches.has(operation)),
      (operation) => identity(operation, new Map()),
    )
    for (const [key, operation] of after) {
      const match = before.get(key)
      if (match && operation) matches.set(operation, match)
    }
  }
  return matches
}

/** An operation's body and responses, with `more`. One without any schema is too common to be recognised by them. */
function signatureOf({ body, responses }: Operation, ...more: unknown[]): string | undefined {
  const contents = [body, ...[...responses.values()].map((response) => response.content)]
  if (!contents.some((content) => [...content.values()].some((schema) => schema !== undefined))) return undefined
  return canonical([more, [...responses.keys()], contents.map(structureOf)])
}

function parametersOf({ parameters }: Operation): unknown[] {
  return Object.values(parameters).map(withoutProse)
}

function uniqueBy<T>(items: T[], keyOf: (item: T) => string | undefined): Map<string, T | undefined> {
  const found = new Map<string, T | undefined>()
  for (const item of items) {
    const key = keyOf(item)
    if (key !== undefined) found.set(key, found.has(key) ? undefined : item)
  }
  return found
}
