import { cached, once } from '../../cached.js'
import { type Condition, conditionsOf } from '../../schema/composition.js'
import { branchesOf, conjuncts, itemsOf, othersOf } from '../../schema/inspect.js'
import { type Lookup, own, type Schema } from '../../schema/schema.js'
import { serial } from '../../schema/serial.js'
import { outcomePicker } from '../../schema/values/branch.js'
import { bareReference } from '../../schema/walk.js'
import { hiddenIn } from '../lineage.js'
import { at, choose, entries, items, later, type Place, type Step } from '../steps/steps.js'

/** One trip through a value, such as one change in one direction. */
export interface Pass {
  /** The named schemas in the shape that the value starts in. */
  lookup: Lookup
  /** A quick test that rules out schemas in which nothing can happen. */
  reaches(node: Schema): boolean
  /** The steps for a value before its inner values. `around` holds the other schemas that apply to it. */
  first?(nodes: readonly Schema[], around: readonly Schema[]): Step[]
  /** The steps for a value after its inner values. */
  last?(nodes: readonly Schema[], around: readonly Schema[]): Step[]
  /** Whether the steps for a value of a schema need to know its place. */
  isPlaced?(schema: Schema): boolean
}

/** The schema that a node has for one of its inner values. */
type Part = (node: Schema) => Schema | undefined

const bareUnions = new WeakMap<Schema, Schema>()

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
    const partsIn = (list: readonly Schema[], part: Part): Schema[] => list.flatMap<Schema>((node) => part(node) ?? [])
    const isPlaced = (part: Part): boolean =>
      this.#pass.isPlaced !== undefined && partsIn(nodes, part).some(this.#pass.isPlaced)
    const inner = (part: Part, place?: Place): Step[] => {
      const steps = this.steps(nodes.map(part), partsIn(around, part))
      return place && steps.length > 0 && isPlaced(part) ? placed(steps, place) : steps
    }
    const item: Part = (node) => itemsOf(node).rest
    const length = Math.max(0, ...nodes.map((node) => itemsOf(node).tuple.length))
    const patterns = [...new Set(nodes.flatMap((node) => Object.keys(node.patternProperties ?? {})))]
    const listed = outer.flatMap<Schema>((node) => itemsOf(node).rest ?? [])
    const contained = nodes.flatMap(({ contains }) =>
      contains ? this.#tested({ test: contains as Schema, passed: [contains as Schema], failed: [] }, listed) : [],
    )
    const hint: Step[] = names.length === 0 ? [] : [{ op: 'fields', names }]
    return [
      // A branch is chosen first, while the value still has the shape that the branches describe.
      ...this.#choice(nodes, outer),
      ...nodes.flatMap(conditionsOf).flatMap((condition) => this.#tested(condition, outer)),
      ...hint,
      ...(this.#pass.first?.(nodes, around) ?? []),
      ...[...new Set([...names, ...nodes.flatMap((node) => Object.keys(hiddenIn(node) ?? {}))])].flatMap((name) =>
        at(
          name,
          inner(
            (node) => own(names.includes(name) ? node.properties : hiddenIn(node), name),
            outer.some((node) => node.required?.includes(name)) ? 'required' : undefined,
          ),
        ),
      ),
      ...items(
        Array.from({ length }, (_, index) => inner((node) => itemsOf(node).tuple[index] ?? itemsOf(node).rest)),
        [...contained, ...inner(item, 'item')],
        outer.some((node) => node.uniqueItems === true),
      ).map((step) => (isPlaced(item) ? { ...step, spreads: true } : step)),
      ...entries(
        outer.flatMap((node) => Object.keys(node.properties ?? {})),
        patterns,
        patterns.map((pattern) => inner((node) => own(node.patternProperties, pattern))),
        inner(othersOf),
      ),
      ...(this.#pass.last?.(nodes, around) ?? []),
    ]
  }

  /** Further unions are decided inside the first one's branches, so that a schema in two of them moves a value once. */
  #choice(nodes: readonly Schema[], outer: readonly Schema[]): Step[] {
    const [union, ...others] = nodes.filter((node) => branchesOf(node).length > 0)
    if (!union) return []
    const further = others.map((node) => cached(bareUnions, node, () => ({ anyOf: branchesOf(node) })))
    return choose(
      union,
      this.#pass.lookup,
      branchesOf(union).map((branch) => this.steps([branch, ...further], outer)),
    )
  }

  /** What a condition describes moves for the values that it applies to. */
  #tested({ test, passed, failed }: Condition, outer: readonly Schema[]): Step[] {
    const { lookup } = this.#pass
    const schemas = [passed, failed]
    const branches = schemas.map((each) => this.steps(each, outer))
    if (branches.flat().length === 0) return []
    const picker = once(() => outcomePicker(test, lookup))
    return [{ op: 'choose', union: `if ${serial(test)}`, picker, branches, among: { schemas, lookup } }]
  }
}

/** Tells the steps for a value, and not for those inside it, where it stands. */
function placed(steps: readonly Step[], place: Place): Step[] {
  return steps.flatMap((step): Step[] => {
    if (step.op === 'later') return later(() => placed(step.steps(), place))
    if (step.op === 'choose') return [{ ...step, branches: step.branches.map((each) => placed(each, place)) }]
    return [step.op === 'respell' ? { ...step, place } : step]
  })
}

/** Every plain reference to one schema shares its steps, and so its compiled function. */
function keyOf(schema: Schema): string | number {
  const id = bareReference(schema)
  return id === undefined ? serial(schema) : JSON.stringify(id)
}
