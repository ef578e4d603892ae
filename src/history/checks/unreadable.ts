import { once } from '../../cached.js'
import { isContainer } from '../../schema/inspect.js'
import { isUnnamedCopy } from '../../schema/markers/derived.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { hasOwnTransform, hiddenNames, isPreprocessed, olderRefinements } from '../../schema/standard/hidden-code.js'
import { isIntact, sourceOf, UNREADABLE } from '../../schema/standard/source.js'
import { childrenOf } from '../../schema/walk.js'
import type { PartTarget } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import { quote } from '../edit/editor.js'
import type { History } from '../history.js'
import { aimsOf, instructingChange } from '../instructed.js'
import { mentionsOf } from '../owners.js'
import { REQUEST_PARTS, type Route, type RouteSchema, schemaFor } from '../routes/route.js'

/** One schema of a route, in any version. */
interface RoutePart {
  route: Route
  part: PartTarget['part']
  label: string
  key: string
  schema: RouteSchema
  /** What head has in its place. */
  head: RouteSchema | undefined
}

/** A node that was converted from Zod, in the named schema or the part that has `key`. */
interface Converted {
  key: string
  node: Schema
  /** Such as `"avatar.file" of User`. */
  subject: string
}

/** The places where a change reaches something of a Zod schema that JSON Schema cannot express. */
export function unreadableProblems(history: History): string[] {
  const { shapes, routes = [] } = history
  const parts = routes.flatMap(partsOf)
  const owners: (RoutePart | { key: string; label: string })[] = [
    ...parts,
    ...shapes.library
      .keys()
      .map((key) => ({ key, label: isUnnamedCopy(key) ? history.copies.nameOf(key) : shapes.nameAt(key, 0) })),
  ]
  const nodes = owners.flatMap(({ key, label }) =>
    (shapes.of(key)?.values ?? []).flatMap((root) => convertedIn(root, key, label)),
  )
  if (nodes.length === 0) return []
  const causes = once(() => {
    const reached = owners.flatMap((owner) => {
      const change = instructingChange(history, owner.key, 'route' in owner ? owner : undefined)
      return change ? [...shapes.reach([owner.key])].map((key) => [key, change] as const) : []
    })
    return new Map(reached)
  })
  const problems = [
    ...nodes.flatMap((each) => problemsAt(each, history, () => causes().get(each.key))),
    ...parts.flatMap((part) => olderCode(part, history)),
  ]
  return [...new Set(problems)]
}

/** The same for a schema with no name that belongs to no route, as one that is given to `migrate`. */
export function unreadableIn(root: Schema, history: History): string[] {
  const reached = [...history.shapes.reach(mentionsOf(root))]
  const change = reached.map((id) => aimsOf(history).get(id)).find(Boolean)
  const named = reached.flatMap((id) => convertedIn(history.shapes.lookupAt(0)(id) ?? {}, id, id))
  return [...convertedIn(root, '', 'the schema'), ...named].flatMap((each) => problemsAt(each, history, () => change))
}

function partsOf(route: Route): RoutePart[] {
  const head = route.shapes.at(0)
  const all = route.shapes.values.flatMap(({ request, response }) => [
    ...REQUEST_PARTS.map((part) => ({ part, name: part, media: request[part], inHead: head.request[part] })),
    ...Object.entries(response).map(([status, media]) => {
      return { part: 'response' as const, name: `${status} response`, media, inHead: head.response[status] }
    }),
  ])
  const parts = all.flatMap(({ part, name, media, inHead }) =>
    Object.entries(media?.schemas ?? {}).flatMap(([mediaType, schema]): RoutePart[] => {
      const [{ key }, label] = [schema, `the ${name} of ${route.labelAt(0)}`]
      return key === undefined ? [] : [{ route, part, label, key, schema, head: schemaFor(inHead, mediaType) }]
    }),
  )
  return [...new Map(parts.map((part) => [part.key, part])).values()]
}

function convertedIn(root: Schema, key: string, owner: string): Converted[] {
  const found: Converted[] = []
  const visit = (node: Schema, path: string): void => {
    if (sourceOf(node)) found.push({ key, node, subject: path === '' ? owner : `${quote(path)} of ${owner}` })
    const fields = Object.entries(node.properties ?? {})
    for (const [name, field] of fields) visit(field, path === '' ? name : `${path}.${name}`)
    const named = new Set(fields.map(([, field]) => field))
    for (const child of childrenOf(node)) if (!named.has(child)) visit(child, path)
  }
  visit(root, '')
  return found
}

function problemsAt({ node, subject }: Converted, history: History, cause: () => Change | undefined): string[] {
  const { shapes } = history
  const aims = aimsOf(history)
  const behind = isPreprocessed(node) ? shapes.reach(mentionsOf(node)) : []
  const hidden = [...hiddenNames(node), ...behind].flatMap((id) => {
    const change = aims.get(id)
    if (!change) return []
    return `${change.label}: it changes ${id}, which ${subject} holds behind code or inside a type that JSON lacks, where nothing is migrated. Describe what is sent there, or give that place a copy of ${id} with no id, and a converter.`
  })
  const noLookup: Lookup = () => undefined
  const isEditedBehind = isPreprocessed(node) && (isContainer(node) || node.enum) && !isIntact(node, noLookup)
  const change = hidden.length === 0 && (UNREADABLE in node || isEditedBehind) && cause()
  if (!change) return hidden
  return [
    isEditedBehind
      ? `${change.label}: it changes ${subject}, which z.preprocess reads first, so nothing is known of what is sent there. Use a codec from what is sent, or a converter.`
      : `${change.label}: it reaches ${subject}, which is ${node[UNREADABLE]} and cannot be expressed in JSON Schema. Say what is sent there, with a codec or with metadata such as .meta({ type: 'string' }).`,
  ]
}

/** Only Zod can run the code of an older schema, and only on a value in the shape that it was written for. */
function olderCode(part: RoutePart, history: History): string[] {
  const { key, label, schema, head } = part
  const { shapes, timeline } = history
  const cause = part.part === 'response' ? undefined : instructingChange(history, key, part)
  if (!cause) return []
  if (schema !== head && hasOwnTransform(schema.raw, head?.raw)) {
    return [
      `${cause.label}: it reaches an older schema for ${label} that has a transform of its own. Move the transform to a convertRequest.`,
    ]
  }
  const inHead = head?.key === undefined ? undefined : shapes.lookupAt(0)(head.key)
  for (const index of history.changesReaching([key])) {
    const lookup = shapes.lookupAt(index + 1)
    const refined = olderRefinements(lookup(key) as Schema, lookup, inHead, shapes.lookupAt(0))
    if (refined.every((node) => isIntact(node, lookup))) continue
    return [
      `${timeline.changes[index]?.label}: it edits an older schema in ${label} that has a refinement, which then cannot run. Declare that rule with validator().existed() instead.`,
    ]
  }
  return []
}
