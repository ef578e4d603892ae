import { containedIn } from '../../schema/composition.js'
import {
  branchesOf,
  conjuncts,
  dereference,
  type Field,
  facets,
  fieldsOf,
  membersOf,
  referTo,
  typesOf,
} from '../../schema/inspect.js'
import { withoutNull } from '../../schema/nullable.js'
import { ANNOTATIONS, type Lookup, type Schema, sameJson, without } from '../../schema/schema.js'
import { reachable } from '../../schema/walk.js'
import type { Path } from '../../versions/instruction.js'
import type { Shapes } from '../shapes.js'
import type { Direction } from '../steps/steps.js'

/** Something of a marked copy, and its counterpart in the source. */
export interface Pair<Value> {
  copy: Value
  source: Value
}

/** Why a copy cannot follow an instruction. The message follows the copy's name. */
export class CannotFollow extends Error {
  /** The directions in which data would go wrong. */
  readonly directions: readonly Direction[]

  constructor(message: string, directions: readonly Direction[] = ['up', 'down']) {
    super(message)
    this.directions = directions
  }
}

export interface ComparisonOptions {
  shapes: Shapes
  ids: Pair<string>
  /** What messages call the two. */
  names: Pair<string>
  /** Where the history has got to, the newer side of the change, and the newer side of its version. */
  stages: { now: number; change: number; version: number }
  /** Whether the instruction names the copy too, which vouches for it. */
  isNamed: boolean
}

/** How a marked copy differs from its source, where an instruction finds the two. */
export class Comparison {
  readonly options: ComparisonOptions
  readonly lookup: Lookup
  readonly isNamed: boolean

  constructor(options: ComparisonOptions) {
    this.options = options
    this.lookup = options.shapes.lookupAt(options.stages.now)
    this.isNamed = options.isNamed
  }

  /** The schemas at a path. Absent unless both have it. */
  schemas(path: Path): Pair<Schema> | undefined {
    if (path.length === 0) return both(this.options.ids, referTo)
    const field = this.field(path)
    return field && both(field, ({ schema }) => schema)
  }

  field(path: Path): Pair<Field> | undefined {
    const { copy, source } = both(this.fields(path.slice(0, -1)), (fields) => fields.get(path.at(-1) as string))
    return copy && source && { copy, source }
  }

  /** The fields of the object at a path. */
  fields(holder: Path, stage = this.options.stages.now): Pair<Map<string, Field>> {
    const lookup = this.options.shapes.lookupAt(stage)
    return both(this.options.ids, (id) =>
      holder.reduce((fields, name) => fieldsIn(fields.get(name)?.schema ?? {}, lookup), fieldsIn(referTo(id), lookup)),
    )
  }

  /** A field that an instruction above has taken from the source, in the same version, still counts. */
  hasAllFields(holder: Path): boolean {
    const sides = [this.fields(holder), ...(holder.length === 0 ? [this.fields([], this.options.stages.version)] : [])]
    return sides.every(({ copy, source }) => [...source.keys()].every((name) => copy.has(name)))
  }

  hasAllMembers(path: Path): boolean {
    const members = (schema: Schema): unknown[] =>
      objectsOf(schema, this.lookup).flatMap((each) => membersOf(each, this.lookup))
    const { copy, source } = both(this.schemas(path) ?? { copy: {}, source: {} }, members)
    return source.every((member) => member === null || copy.includes(member))
  }

  /** Whether an absent field may mean "unchanged", as in a PATCH: the copy requires less than its source, or nothing. */
  isPartial(holder: Path): boolean {
    if (holder.length > 0 && this.isAlike(holder)) return false
    return this.#loosens(holder) || ![...this.fields(holder).copy.values()].some(({ required }) => required)
  }

  /** Whether every value of the copy has all that code written for the source may count on. */
  isWhole(): boolean {
    const { source } = this.fields([])
    const types = both(this.options.ids, (id) => typesOf(referTo(id), this.lookup).filter((type) => type !== 'null'))
    return (
      sameJson(types.copy, types.source) &&
      !this.#loosens([]) &&
      [...source.keys()].every((name) => this.isAlike([name]))
    )
  }

  /** Whether the two allow the same values at a path, null apart. */
  isAlike(path: Path): boolean {
    const schemas = this.schemas(path)
    const rules = (schema: Schema): Schema => {
      const node = without(withoutNull(dereference(schema, this.lookup)), ...ANNOTATIONS)
      const [only, ...others] = branchesOf(node)
      return only && others.length === 0 && Object.keys(node).length === 1 ? rules(only) : node
    }
    return schemas !== undefined && sameJson(rules(schemas.copy), rules(schemas.source))
  }

  /** What each has for a keyword at a path. */
  keyword(path: Path, keyword: string): Pair<unknown> {
    return both(
      this.schemas(path) ?? { copy: {}, source: {} },
      (schema) => facets(schema, this.lookup).find((node) => keyword in node)?.[keyword],
    )
  }

  sharesKeyword(path: Path, keyword: string): boolean {
    const { copy, source } = this.keyword(path, keyword)
    return sameJson(copy, source)
  }

  #loosens(holder: Path): boolean {
    const { copy, source } = this.fields(holder)
    return [...source].some(([name, { required }]) => required && copy.get(name)?.required === false)
  }
}

export function both<From, To>({ copy, source }: Pair<From>, map: (value: From) => To): Pair<To> {
  return { copy: map(copy), source: map(source) }
}

/** A schema, and those that a path would step into from it: branches, and the items of what has no fields itself. */
export function objectsOf(schema: Schema, lookup: Lookup): Schema[] {
  const inner = (node: Schema): Schema[] =>
    conjuncts(node, lookup).flatMap(fieldsOf(node, lookup).size > 0 ? branchesOf : containedIn)
  return [...reachable([schema], inner)]
}

export function fieldsIn(schema: Schema, lookup: Lookup): Map<string, Field> {
  return new Map(
    objectsOf(schema, lookup)
      .toReversed()
      .flatMap((each) => [...fieldsOf(each, lookup)]),
  )
}
