import { comparablePath, routingKey } from '../../history/routes/paths.js'
import { mapPart } from '../../openapi/document.js'
import { operationsOf } from '../../openapi/path-item.js'
import { referencesOf } from '../../openapi/references.js'
import { own, type Schema } from '../../schema/schema.js'
import { reachable } from '../../schema/walk.js'
import type { Contract } from './contract.js'
import type { Topic } from './values/recording.js'

/** Equal for a route and its operation, though OpenAPI spells parameters in another way. */
export function addressOf(label: string): string {
  return routingKey(comparablePath(label.replace(/\{[^{}]*\}|\*$/g, ':p')))
}

/** Whether clients could already send or get a kind of value when the contracts were locked. */
export function isPromised(
  { schema, route, way }: Topic,
  { newer, older }: { newer: Contract; older?: Contract },
): boolean {
  if (schema !== undefined) return schemasIn(newer, way !== 'down').has(schema)
  const { paths = {} } = way === 'validate newer' ? newer : (older ?? {})
  return Object.entries(paths as Contract['paths']).some(([path, item]) =>
    operationsOf(item).some(([method]) => addressOf(`${method} ${path}`) === addressOf(route ?? '')),
  )
}

function schemasIn({ paths, webhooks = {}, components }: Contract, requests: boolean): Set<string> {
  const roots: string[] = []
  const schema = (node: Schema): Schema => {
    roots.push(...referencesOf(node))
    return node
  }
  for (const [, { responses, parameters, requestBody }] of Object.values(paths).flatMap(operationsOf))
    mapPart(requests ? { parameters, requestBody } : { responses }, 'operation', { schema })
  if (!requests) mapPart({ webhooks }, 'document', { schema })
  return reachable(roots, (name) => referencesOf(own(components?.schemas, name) ?? {}))
}
