import { isRecord } from '../schema/schema.js'

type Operation = Record<string, unknown>
type PathItem = Record<string, Operation>

/** The methods that have a field of their own in OpenAPI 3.0 and 3.1. */
export const METHODS: readonly string[] = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace']

/** Holds the rest, such as QUERY. It is the registered extension for the `additionalOperations` of OpenAPI 3.2. */
export const OTHER_METHODS = 'x-oai-additionalOperations'

/** The operations of a path, by their method in upper case. */
export function operationsOf(item: PathItem): [method: string, operation: Operation][] {
  const named = Object.entries(item).filter(([field]) => METHODS.includes(field))
  return [...named, ...Object.entries(item[OTHER_METHODS] ?? {})].flatMap(([method, operation]) =>
    isRecord(operation) ? [[method.toUpperCase(), operation]] : [],
  )
}

export function withOperation(item: PathItem | undefined, method: string, operation: Operation): PathItem {
  const field = method.toLowerCase()
  const added = METHODS.includes(field)
    ? { [field]: operation }
    : { [OTHER_METHODS]: { [method.toUpperCase()]: operation } }
  return joinItems(item, added)
}

/** The operations of both. Where they share a method, the second has it. */
export function joinItems(first: PathItem | undefined, second: PathItem): PathItem {
  const others = { ...first?.[OTHER_METHODS], ...second[OTHER_METHODS] }
  return { ...first, ...second, ...(Object.keys(others).length > 0 && { [OTHER_METHODS]: others }) }
}
