import { once } from '../../cached.js'
import type { Instruction } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import type { History } from '../history.js'
import { aimsOf } from '../instructed.js'
import { targetOf } from '../kinds/index.js'
import { keysOf } from '../routes/route.js'
import { DIRECTIONS, type Direction } from '../steps/steps.js'

export const LIST_IT =
  "Give the schema to the route that carries it. If only stored data or `migrate` uses it, list it in the bundle's `schemas`."

/** Which instructions data can meet, and in which direction. */
export class Usage {
  readonly #history: History
  readonly #inRoutes: Record<Direction, () => Set<string>>
  readonly #elsewhere: () => Set<string>

  /** `otherIds` name the schemas that are used outside routes, in a direction that is not known. */
  constructor(history: History, otherIds: () => string[]) {
    const { routes = [] } = history
    const reach = (side: 'request' | 'response') => (): Set<string> =>
      history.reachThroughMarkers(
        routes.flatMap((route) => route.shapes.values.flatMap((shape) => keysOf(shape[side]))),
      )
    this.#history = history
    this.#inRoutes = { up: once(reach('request')), down: once(reach('response')) }
    this.#elsewhere = once(() => history.reachThroughMarkers(otherIds()))
  }

  /** The ids of the schemas that an instruction is aimed at, and of the marked copies that follow it. */
  idsOf(instruction: Instruction): string[] {
    const { shapes, copies } = this.#history
    const target = targetOf(instruction)
    const aims = target && 'schemas' in target ? target.schemas.flatMap((each) => shapes.idOf(each) ?? []) : []
    return [...new Set([...aims, ...(copies.followers.get(instruction)?.keys() ?? [])])]
  }

  isInRoutes(id: string, direction: Direction): boolean {
    return this.#inRoutes[direction]().has(id)
  }

  /** Whether a request or a response of some route holds what an instruction is aimed at. */
  meetsRoutes(instruction: Instruction, direction: Direction): boolean {
    const target = targetOf(instruction)
    if (!target) return true
    if (!('schemas' in target)) return (target.part === 'response') === (direction === 'down')
    return this.idsOf(instruction).some((id) => this.isInRoutes(id, direction))
  }

  meets(instruction: Instruction, direction: Direction): boolean {
    return this.meetsRoutes(instruction, direction) || this.idsOf(instruction).some((id) => this.#elsewhere().has(id))
  }

  /** A change with no instructions stands for behaviour, and counts. */
  reachesAnything({ instructions }: Change): boolean {
    const isMet = (instruction: Instruction): boolean =>
      DIRECTIONS.some((direction) => this.meetsRoutes(instruction, direction)) || this.meets(instruction, 'up')
    return instructions.length === 0 || instructions.some(isMet)
  }
}

export function deadChangeWarning({ label }: Change): string {
  return `${label} reaches no route and no webhook, so it changes nothing for any client. ${LIST_IT}`
}

/** The changes that are aimed at a JSON Schema whose id a Zod schema has too, and may be meant for both. */
export function missedNamesakes(history: History): { change: Change; reason: string; fix: string }[] {
  return [...history.shapes.library.namesakes.keys()].flatMap((id) => {
    const change = aimsOf(history).get(id)
    const reason = `It is aimed at the JSON Schema ${id}, and does not reach the Zod schema with that id.`
    return change ? { change, reason, fix: 'Give each an id of its own, and aim at both if both changed.' } : []
  })
}
