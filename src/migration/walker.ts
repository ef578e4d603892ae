import { cached } from '../cached.js'
import { hiddenIn } from '../history/lineage.js'
import { at, choose, entries, items, later, type Step } from '../history/steps.js'
import { outcomePicker } from '../schema/branch.js'
import { branchesOf, conjuncts, itemsOf, othersOf } from '../schema/inspect.js'
import { IN_PLACE, type Lookup, own, type Schema } from '../schema/schema.js'
import { serial } from '../schema/serial.js'

/** One trip through a value, such as one change in one direction. */
export interface Pass {
  /** The named schemas in the shape that the value starts in. */
  lookup: Lookup
  /** A quick test that rules out schemas in which nothing can happen. */
  reaches(node: Schema): boolean
  /** The steps for a value before its inner values. `around` holds the other schemas that apply to it. */
  first?(nodes: readonly Schema[], around: readonly Schema[]): Step[]
  /** The steps for a value after its inner values. */
  last?(nodes: readonly Schema[]): Step[]
}

/** Turns a pass into steps that reach every place where a schema occurs, each place once. */
export class Walker {
  readonly #pass: Pass
  readonly #known = new Map<string, Step[]>()

  constructor(pass: Pass) {
    this.#pass = pass
  }

  /** `schemas` all describe one value. `done` also do, and get their steps elsewhere. */
  steps(schemas: readonly (Schema | undefined)[], done: readonly Schema[] = []): Step[] {
    const reached = schemas.filter((schema) => schema !== undefined)
    if (!reached.some((schema) => this.#pass.reaches(schema))) return []
    const key = [reached, done].map((list) => list.map(keyOf).join()).join('|')
    return cached(this.#known, key, () => later(() => this.#build(reached, done)))
  }

  #build(schemas: readonly Schema[], done: readonly Schema[]): Step[] {
    const { lookup } = this.#pass
    const around = done.flatMap((schema) => conjuncts(schema, lookup))
    const nodes = [...new Set(schemas.flatMap((schema) => conjuncts(schema, lookup)))].filter(
      (node) => !around.includes(node),
    )
    const outer = [...around, ...nodes]
    const names = [...new Set(nodes.flatMap((node) => Object.keys(node.properties ?? {})))]
    const inner = (part: (node: Schema) => Schema | undefined): Step[] =>
      this.steps(
        nodes.map(part),
        around.flatMap<Schema>((node) => part(node) ?? []),
      )
    const length = Math.max(0, ...nodes.map((node) => itemsOf(node).tuple.length))
    const patterns = [...new Set(nodes.flatMap((node) => Object.keys(node.patternProperties ?? {})))]
    const hint: Step[] = names.length === 0 ? [] : [{ op: 'fields', names }]
    return [
      // A branch is chosen first, while the value still has the shape that the branches describe.
      ...nodes.flatMap((node) => [
        ...choose(
          node,
          lookup,
          branchesOf(node).map((branch) => this.steps([branch], outer)),
        ),
        ...this.#condition(node, outer),
      ]),
      ...hint,
      ...(this.#pass.first?.(nodes, around) ?? []),
      ...[...new Set([...names, ...nodes.flatMap((node) => Object.keys(hiddenIn(node) ?? {}))])].flatMap((name) =>
        at(
          name,
          inner((node) => own(names.includes(name) ? node.properties : hiddenIn(node), name)),
        ),
      ),
      ...items(
        Array.from({ length }, (_, index) => inner((node) => itemsOf(node).tuple[index] ?? itemsOf(node).rest)),
        inner((node) => itemsOf(node).rest),
        outer.some((node) => node.uniqueItems === true),
      ),
      ...entries(
        outer.flatMap((node) => Object.keys(node.properties ?? {})),
        patterns,
        patterns.map((pattern) => inner((node) => own(node.patternProperties, pattern))),
        inner(othersOf),
      ),
      ...(this.#pass.last?.(nodes) ?? []),
    ]
  }

  #condition(node: Schema, outer: readonly Schema[]): Step[] {
    if (node.if === undefined) return []
    const branches = [node.then, node.else].map((outcome) => this.steps([outcome as Schema | undefined], outer))
    const picker = (): ((value: unknown) => number) => outcomePicker(node.if as Schema, this.#pass.lookup)
    return [{ op: 'choose', union: `if ${serial(node)}`, picker, branches }]
  }
}

/** Every plain reference to one schema shares its steps, and so its compiled function. */
function keyOf(schema: Schema): string | number {
  const plain = schema.$ref !== undefined && Reflect.ownKeys(schema).every((key) => key === '$ref' || key === IN_PLACE)
  return plain ? JSON.stringify(schema.$ref) : serial(schema)
}
