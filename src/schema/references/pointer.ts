import { unescapeKey } from '../json-pointer.js'
import { isRecord, own, type Schema } from '../schema.js'
import { childrenOf } from '../walk.js'

/** Where an OpenAPI document keeps its named schemas. */
export const SCHEMAS = '#/components/schemas/'

/** The schema that the references inside it are relative to: a root, or one with an `$id`. */
export interface Base {
  id: string
  raw: unknown
}

/** What a fragment leads to, and the base around it. */
export interface Located {
  value: unknown
  base: Base
}

const DEFINITION = /^#\/(?:components\/schemas|definitions|\$defs)\/([^/]+)$/

/** The name that a pointer such as `#/$defs/User` ends in, if it leads straight to a definition or a component. */
export function definitionName(ref: string): string | undefined {
  const segment = DEFINITION.exec(ref)?.[1]
  return segment === undefined ? undefined : unescapeSegment(segment)
}

/** A reference as its document, and its fragment with the `#`. Either may be empty. */
export function splitReference(ref: string): [document: string, fragment: string] {
  const at = ref.indexOf('#')
  return at === -1 ? [ref, ''] : [ref.slice(0, at), ref.slice(at)]
}

/** An id, or a reference to another document, in full. Under a base that is no URL, names stand for themselves. */
export function absoluteId(ref: string, base: Base): string {
  return (URL.canParse(ref, base.id) ? new URL(ref, base.id).href : ref).replace(/#$/, '')
}

/** The base of what is inside `value`. */
export function baseWithin(value: unknown, outer: Base): Base {
  if (value === outer.raw || !isRecord(value) || typeof value.$id !== 'string' || value.$id.startsWith('#'))
    return outer
  return { id: absoluteId(value.$id, outer), raw: value }
}

/** Follows a fragment, which is a JSON pointer or the name of an anchor. */
export function locate(fragment: string, start: Base): Located | undefined {
  if (fragment.length > 1 && !fragment.startsWith('#/')) return findAnchor(fragment, start)
  let [value, base] = [start.raw, start]
  for (const segment of fragment.split('/').slice(1)) {
    if (typeof value !== 'object' || value === null) return undefined
    base = baseWithin(value, base)
    const entries = value as Record<string, unknown>
    // Some generators leave a segment unescaped.
    value = own(entries, unescapeSegment(segment)) ?? own(entries, segment)
  }
  return value === undefined ? undefined : { value, base }
}

/** The schemas that a schema holds for references to point at. */
export function definitionsOf({ $defs, definitions }: Schema): Schema[] {
  if ($defs === undefined && definitions === undefined) return []
  return [$defs, definitions].flatMap((group) => (isRecord(group) ? Object.values(group).filter(isRecord) : []))
}

function findAnchor(fragment: string, base: Base): Located | undefined {
  const nodes = new Set(isRecord(base.raw) ? [base.raw as Schema] : [])
  for (const node of nodes) {
    if (baseWithin(node, base) !== base) continue
    if (node.$id === fragment || node.$anchor === fragment.slice(1)) return { value: node, base }
    for (const inner of [...childrenOf(node), ...definitionsOf(node)]) nodes.add(inner)
  }
  return undefined
}

function unescapeSegment(segment: string): string {
  // A bare percent sign stands for itself, where `decodeURIComponent` would throw.
  const decoded = segment.replace(/(?:%[0-9a-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  )
  return unescapeKey(decoded)
}
