import { cached } from '../../cached.js'
import { branchesOf, conjuncts, entrySchema, itemsOf } from '../inspect.js'
import { isPlain, type Lookup, own, type Schema } from '../schema.js'
import { branchPicker } from './branch.js'

/** A part of a value, with the schemas that describe it. */
export interface Place {
  path: readonly (string | number)[]
  value: unknown
  nodes: readonly Schema[]
}

/** Lists the declared parts of values, inner ones first. Of a union it follows the branch that a value belongs to. */
export function placeFinder(root: Schema, lookup: Lookup): (value: unknown) => Place[] {
  const pickers = new Map<Schema, (value: unknown) => number>()
  const nodesFor = (schemas: readonly Schema[], value: unknown): Schema[] => {
    const nodes = new Set(schemas.flatMap((schema) => conjuncts(schema, lookup)))
    for (const node of nodes) {
      const branches = branchesOf(node)
      const branch = branches.length > 0 && branches[cached(pickers, node, () => branchPicker(branches, lookup))(value)]
      if (branch) for (const each of conjuncts(branch, lookup)) nodes.add(each)
    }
    return [...nodes]
  }
  return (whole) => {
    const places: Place[] = []
    const visit = (schemas: readonly Schema[], value: unknown, path: Place['path']): void => {
      if (schemas.length === 0 || value === undefined) return
      const nodes = nodesFor(schemas, value)
      const entries = Array.isArray(value) ? value.entries() : isPlain(value) ? Object.entries(value) : []
      for (const [key, inner] of entries) visit(schemasAt(nodes, key), inner, [...path, key])
      places.push({ path, value, nodes })
    }
    visit([root], whole, [])
    return places
  }
}

function schemasAt(nodes: readonly Schema[], key: string | number): Schema[] {
  return nodes.flatMap<Schema>((node) => {
    if (typeof key === 'number') return itemsOf(node).tuple[key] ?? itemsOf(node).rest ?? []
    return own(node.properties, key) ?? entrySchema([node], key) ?? []
  })
}
