import { dataOf, membersIn, pathsOf, targetOf } from '../../history/kinds/index.js'
import { ownersOf } from '../../history/owners.js'
import { PART_KEYS } from '../../migration/routes/request.js'
import { dereference, facets, schemasUnder } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import type { Instruction, Loss, StandIn } from '../../versions/instruction.js'
import type { Proof } from '../proof/proof.js'
import type { Way } from '../proof/sender.js'
import { partsOf, type ValuePath } from '../values.js'

export const DECLARE_IT = "{ lossy: 'the reason' }"

/** What the schemas and instructions on a request's way say about one of its places. */
export class Site {
  /** The instructions that name the field or one around it, and those that take its object as a whole. */
  readonly naming: Instruction[]
  readonly #whole: Instruction[]
  /** A marked value loses only what its target does, which is judged there. */
  readonly #isMarked: boolean
  readonly #nodes: Schema[] = []
  /** The named schema that holds it most closely. */
  readonly owner: string | undefined

  constructor({ trip, from, to }: Way, path: ValuePath, { sender: { history }, usage }: Proof) {
    const lookup = history.shapes.lookupAt(from)
    let schemas = [trip.nodeAt(from)]
    for (const key of path) {
      schemas = schemasUnder(schemas, key, lookup)
      this.#nodes.push(...schemas.flatMap((schema) => [dereference(schema, lookup), ...facets(schema, lookup)]))
    }
    const ids = this.#nodes.flatMap(ownersOf).flatMap(({ id }) => id ?? [])
    const isAimedHere = (instruction: Instruction): boolean => {
      const target = targetOf(instruction)
      if (target && 'schemas' in target) return usage.idsOf(instruction).some((id) => ids.includes(id))
      if (target && (target.part === 'response' ? 'body' : PART_KEYS[target.part]) !== path[0]) return false
      const isForAll = !target && !('endpoint' in instruction && instruction.endpoint)
      return isForAll || trip.served?.route.migration.route.instructions.has(instruction) === true
    }
    const aimed = history.timeline.changes
      .slice(to, from)
      .flatMap(({ instructions }) => instructions.filter(isAimedHere))
    const spelled = (name: unknown): unknown => (path[0] === 'headers' ? String(name).toLowerCase() : name)
    // On the way up, each instruction may give the field another name for the next.
    let names = path.slice(1).map(spelled)
    this.naming = aimed.toReversed().filter((instruction) => {
      const { takes, gives } = pathsOf(instruction)
      const given = gives.map((each) => spelled(each.at(-1))).filter((name) => names.includes(name))
      if (given.length === 0) return false
      names = [...names.filter((name) => !given.includes(name)), ...takes.map((each) => spelled(each.at(-1)))]
      return true
    })
    this.#whole = aimed.toReversed().filter((instruction) => Object.values(pathsOf(instruction)).flat().length === 0)
    this.owner = ids.at(-1)
    this.#isMarked = ids.some((id) => history.marked.get(id)?.target !== undefined)
  }

  /** Whether its schema, or one around it, has a keyword such as `readOnly`. */
  is(keyword: 'readOnly' | 'writeOnly'): boolean {
    return this.#nodes.some((node) => node[keyword] === true)
  }

  /** Whether the change says that one of these values does not survive here: with `lossy`, `as` or `omit`. */
  declaresLoss(...values: unknown[]): boolean {
    if (this.#isMarked) return true
    const held = [...partsOf(values)].map(([, part]) => part)
    return [...this.naming, ...this.#whole].some((instruction) => {
      const { lossy, as, omit } = instruction as Loss & StandIn
      const respelled = dataOf(instruction, 'member.had')
      if (respelled && held.includes(respelled.name)) held.push(respelled.member)
      return (
        Boolean(lossy) || ((as !== undefined || omit) && membersIn(instruction).some((each) => held.includes(each)))
      )
    })
  }
}
