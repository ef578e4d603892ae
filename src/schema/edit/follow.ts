import { beside, holdsRules } from '../composition.js'
import { branchesOf, conjuncts, schemasUnder, typesOf } from '../inspect.js'
import { type Schema, without } from '../schema.js'
import { editChildren } from '../walk.js'
import { type EditContext, mentionsField, wasEdited } from './fields.js'
import { type Fate, isDemandedBeside, StaleRule, withRulesFollowing } from './rules.js'

/** Which values an edit was about. Both are asked of the nodes that describe a value. */
export interface Edited {
  is(node: Schema): boolean
  /** An object that has the field from elsewhere, and so keeps it. */
  isSpared(node: Schema): boolean
}

/** What is known of the value that a node describes. */
interface Place {
  /** The schemas around the node that describe it too. */
  around: readonly Schema[]
  /** For each edited value that holds it or is it, what is left of the path to the field's object. */
  paths: readonly (readonly string[])[]
  /** Whether the node is part of an `if` or a `not`. */
  tests: boolean
}

/**
 * Other schemas can have rules about the fields of an edited one: those that extend it, its own conditions, and those
 * of the objects that hold it. Its steps move the data for them all, so this makes their rules follow.
 */
export function followEdit(root: Schema, fate: Fate, edited: Edited, context: EditContext): Schema {
  const { lookup } = context
  const nodesOf = (schemas: readonly Schema[]): Schema[] => schemas.flatMap((schema) => conjuncts(schema, lookup))

  /** With a union, only when each branch that could have the field is. */
  function isEdited(schemas: readonly Schema[], trail: readonly Schema[] = []): boolean {
    const nodes = nodesOf(schemas)
    if (nodes.some(edited.isSpared)) return false
    return nodes.some((node) => {
      if (edited.is(node)) return true
      const branches = branchesOf(node).filter((branch) => typesOf(branch, lookup).some((type) => type !== 'null'))
      const again = trail.includes(node)
      return !again && branches.length > 0 && branches.every((branch) => isEdited([branch], [...trail, node]))
    })
  }

  /** A second base, or a branch, may name the field too. A schema that is itself edited has followed by itself. */
  function opened(node: Schema): Schema {
    const { name } = fate
    if (node.$ref === undefined || name === undefined || fate.is === 'changed') return node
    const reference = { $ref: node.$ref }
    const names = nodesOf([reference]).some((each) => mentionsField(each, name) && !wasEdited(each, context))
    return names && !isEdited([reference]) ? context.open(node) : node
  }

  function follow(schema: Schema, { around, paths, tests }: Place, starts: boolean): Schema {
    if (around.length === 0 && paths.length === 0 && !holdsRules(schema)) return schema
    const all = [schema, ...around]
    const spared = nodesOf(all).some(edited.isSpared)
    const begins = starts && isEdited(all)
    const here = [...paths.filter((path) => !spared || path.length > 0), ...(begins ? [fate.holder] : [])]
    const holds = here.some((path) => path.length === 0)
    if (!holds && isDemandedBeside(schema, fate, (branch) => fate.holder.length === 0 && isEdited([branch]))) {
      throw new StaleRule(fate.name)
    }
    const node = holds ? withRulesFollowing(opened(schema), fate, tests, context) : schema
    const same = new Set(beside(node))
    const branches = branchesOf(node)
    const names = new Map(Object.entries(node.properties ?? {}).map(([name, field]) => [field, name]))
    return editChildren(node, (child) => {
      if (same.has(child)) {
        // A branch has nothing in common with its fellows.
        const outer = branches.includes(child) ? without(node, 'anyOf', 'oneOf') : node
        const place = {
          around: [outer, ...around],
          paths: here,
          tests: tests || child === node.if || child === node.not,
        }
        return follow(child, place, starts && !begins)
      }
      const key = names.get(child) ?? (child === node.items || child === node.contains ? 0 : undefined)
      const others = key === undefined ? [] : schemasUnder([node, ...around], key, lookup)
      const below = typeof key === 'string' ? here.flatMap((path) => (path[0] === key ? [path.slice(1)] : [])) : here
      const place = {
        around: others.filter((other) => other !== child),
        paths: child === node.propertyNames ? [] : below,
      }
      return follow(child, { ...place, tests: tests || child === node.contains }, true)
    })
  }

  return follow(root, { around: [], paths: [], tests: false }, true)
}
