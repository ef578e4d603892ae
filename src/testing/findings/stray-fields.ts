import { once } from '../../cached.js'
import { hiddenIn } from '../../history/lineage.js'
import { facets, schemasUnder } from '../../schema/inspect.js'
import { isPlain, type Lookup, type Schema } from '../../schema/schema.js'
import { didYouMean } from '../../suggest.js'
import type { Proof } from '../proof/proof.js'
import type { Way } from '../proof/sender.js'
import type { Watched } from '../proof/watch.js'
import type { Message } from '../trips/trip.js'
import { describePath, partsOf, type ValuePath, valueAt } from '../values.js'

export interface Misuse {
  /** Equal for the same mistake. */
  key: string
  reason: string
  fix: string
  change?: number
}

/** The fields of a result that were made on the way, and that the schema where it arrives lacks. */
export function strayFields(way: Way, { payload }: Message, { arrival, calls }: Watched, proof: Proof): Misuse[] {
  if (!arrival) return []
  const lookup = proof.sender.history.shapes.lookupAt(way.to)
  const { body, query, headers } = arrival.payload
  const given = once(() => new Set([...partsOf(payload)].map(([path]) => path.at(-1))))
  return [...undeclaredIn({ body, query, headers }, payload, [arrival.node], [], lookup)].flatMap(
    ({ path, declared }) => {
      const name = path.at(-1) as string
      if (path.length < 2 || given().has(name) || calls.some(({ names }) => names.has(name))) return []
      // A schema lists few of the headers that a handler reads, so only a near miss counts.
      if (path[0] === 'headers' && didYouMean(name, declared, 2) === '') return []
      const side = way.trip.direction === 'up' ? 'newer' : 'older'
      return {
        key: proof.findings.keyOf('undeclared', way.trip.direction, name, [...declared].join()),
        reason: `A converter or \`fill\` writes ${describePath(path)}, which the ${side} side does not declare.`,
        fix:
          didYouMean(name, [...declared]).trim() ||
          `Write it in the ${side} side's shape, which has ${[...declared]
            .slice(0, 8)
            .map((each) => JSON.stringify(each))
            .join(', ')}.`,
      }
    },
  )
}

/** What `value` shares with `sent` has not been touched. An object with room for any field lacks none. */
function* undeclaredIn(
  value: unknown,
  sent: unknown,
  schemas: readonly Schema[],
  path: ValuePath,
  lookup: Lookup,
): Generator<{ path: ValuePath; declared: Set<string> }> {
  if (!isPlain(value) || value === sent || schemas.length === 0) return
  const declared = once(() => declaredBy(schemas, lookup))
  for (const [key, part] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    const before = valueAt(sent, [key])
    if (part === undefined || part === before) continue
    const inner = schemasUnder(schemas, key, lookup)
    if (inner.length > 0) yield* undeclaredIn(part, before, inner, [...path, key], lookup)
    else if (typeof key === 'string' && declared().size > 0 && !declared().has(key))
      yield { path: [...path, key], declared: declared() }
  }
}

function declaredBy(schemas: readonly Schema[], lookup: Lookup): Set<string> {
  const nodes = schemas.flatMap((schema) => facets(schema, lookup))
  if (nodes.some((node) => node.additionalProperties === true)) return new Set()
  return new Set(nodes.flatMap((node) => Object.keys({ ...node.properties, ...hiddenIn(node) })))
}
