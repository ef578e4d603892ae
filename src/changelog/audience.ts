import { cached } from '../cached.js'
import type { History } from '../history/history.js'
import { endpointKindOf, endpointOf, targetOf } from '../history/kinds/index.js'
import { keysOf, type Route } from '../history/routes/route.js'
import { DIRECTIONS, type Direction } from '../history/steps/steps.js'
import type { Fields, Instruction } from '../versions/instruction.js'
import type { Change } from '../versions/timeline.js'

export interface Endpoint {
  method: string
  path: string
}

/** Whether a route's schema keeps it out of documents, in either of the ways that `@fastify/swagger` has. */
export function isUnlisted({ hide, tags }: Fields): boolean {
  return Boolean(hide) || (Array.isArray(tags) && tags.includes('X-HIDDEN'))
}

/** The ids of the schemas that an instruction is aimed at. A marked copy that is named beside its source adds nothing. */
export function schemaIdsOf(instruction: Instruction, { shapes, copies }: History): string[] {
  const target = targetOf(instruction)
  const ids = (target && 'schemas' in target ? target.schemas : []).flatMap((schema) => shapes.idOf(schema) ?? [])
  return ids.filter((id) => !copies.followers.get(instruction)?.has(id))
}

/** The routes whose callers notice one change. Without an app there are none. */
export class Audience {
  readonly #history: History
  readonly #change: Change
  readonly #spokenOf = new Map<string, Set<string>>()
  readonly #users = new Map<Direction, Map<string, Route[]>>()

  constructor(history: History, change: Change) {
    this.#history = history
    this.#change = change
  }

  /** The routes that carry a schema in one direction. */
  usersOf(id: string, direction: Direction): Route[] {
    return cached(this.#users, direction, () => this.#index(direction)).get(id) ?? []
  }

  /** The routes that an instruction names. */
  aimedAt(instruction: Instruction): Route[] {
    return (this.#history.routes ?? []).filter((route) => route.instructions.has(instruction))
  }

  /** Whether an instruction names only routes that no document shows. */
  isInternal(instruction: Instruction): boolean {
    const routes = endpointOf(instruction) ? this.aimedAt(instruction) : []
    return routes.length > 0 && !routes.some((route) => this.isListed(route))
  }

  /** The routes that an instruction names, or else the listed ones that it reaches. */
  routesOf(instruction: Instruction): Route[] {
    if (endpointOf(instruction)) return this.aimedAt(instruction)
    const users = new Set(
      schemaIdsOf(instruction, this.#history)
        .flatMap((id) => this.#history.copies.reachedThrough(instruction, id))
        .flatMap((id) => [id, ...this.#speakersOf(id)])
        .flatMap((id) => DIRECTIONS.flatMap((direction) => this.usersOf(id, direction))),
    )
    return this.#lasting().filter((route) => (endpointKindOf(instruction) || users.has(route)) && this.isListed(route))
  }

  /** The methods of an instruction's endpoint whose routes no document shows. */
  unlistedMethods(instruction: Instruction): string[] {
    const routes = endpointOf(instruction) ? this.aimedAt(instruction) : []
    return routes.filter((route) => !this.isListed(route)).map((route) => route.addresses.at(this.#change.index).method)
  }

  endpointsOf(instruction: Instruction, routes: readonly Route[]): Endpoint[] {
    const endpoint = endpointOf(instruction)
    if (endpoint) return endpoint.methods.map((method) => ({ method, path: endpoint.path }))
    // A change above this one, in the same version, may have moved the route.
    const stage = this.#history.timeline.stageOf(this.#change.version)
    return routes.map((route) => route.addresses.at(stage)).map(({ method, path }) => ({ method, path }))
  }

  /** Whether a document on either side of the change shows a route. */
  isListed({ shapes }: Route): boolean {
    const { index } = this.#change
    return !isUnlisted(shapes.at(index).notes) || !isUnlisted(shapes.at(index + 1).notes)
  }

  /** The marked values that speak of a schema. */
  #speakersOf(id: string): string[] {
    const { marked } = this.#history
    return [...marked.keys()].filter((key) =>
      cached(this.#spokenOf, key, () => this.#history.reachThroughMarkers([key])).has(id),
    )
  }

  /** The routes that answer on both sides of the change. */
  #lasting(): Route[] {
    const { index } = this.#change
    return (this.#history.routes ?? []).filter(
      (route) => !route.gone && route.livesAt(index) && route.livesAt(index + 1),
    )
  }

  #index(direction: Direction): Map<string, Route[]> {
    const { index } = this.#change
    const users = new Map<string, Route[]>()
    for (const route of this.#lasting()) {
      const { request, response } = route.shapes.at(index)
      const ids = this.#history.shapes.reach(keysOf(direction === 'up' ? request : response), index)
      for (const id of ids) cached(users, id, () => []).push(route)
    }
    return users
  }
}
