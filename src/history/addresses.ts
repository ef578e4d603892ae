import { cached } from '../cached.js'
import type { EndpointInstructions, EndpointTarget, Instruction } from '../versions/instruction.js'
import type { Change, Timeline } from '../versions/timeline.js'
import { endpointKindOf, endpointOf } from './kinds/index.js'
import { comparablePath } from './paths.js'
import { Route, type RouteInput } from './route.js'

interface Aim {
  order: number
  change: Change
  instruction: Instruction
  endpoint: EndpointTarget
}

/**
 * Works out where each route answers in each version. It needs no schemas and no other routes, so the plugin can ask
 * while a route is being registered, which is the only time that the router can be told.
 */
export class AddressBook {
  /** The instructions on endpoints, in order, by the path that they name. */
  readonly #aims = new Map<string, Aim[]>()

  constructor(timeline: Timeline) {
    let order = 0
    for (const change of timeline.changes) {
      for (const instruction of change.instructions) {
        const endpoint = endpointOf(instruction)
        if (!endpoint) continue
        cached(this.#aims, comparablePath(endpoint.path), () => []).push({
          order: order++,
          change,
          instruction,
          endpoint,
        })
      }
    }
  }

  route(input: RouteInput): Route {
    return this.#trace(new Route(input))
  }

  /** A stand-in for each endpoint that is gone. */
  goneRoutes(): Route[] {
    const aims = [...this.#aims.values()].flat().filter((aim) => aim.instruction.kind === 'endpoint.gone')
    return aims.flatMap(({ instruction, endpoint: { methods, path, operationId } }) =>
      methods.map((method) => {
        const route = new Route({ method, path, schema: { operationId }, onlyInOlderVersions: true })
        route.gone = {
          instruction,
          message: (instruction as Instruction & EndpointInstructions['endpoint.gone']).message,
        }
        return this.#trace(route)
      }),
    )
  }

  #trace(route: Route): Route {
    for (let aim = this.#next(route, -1); aim; aim = this.#next(route, aim.order)) {
      const { change, instruction } = aim
      const newer = route.addresses.oldest
      const move = endpointKindOf(instruction)?.address
      const older = move ? move(instruction, newer, route, change) : newer.state === 'live' && newer
      if (!older) continue
      route.instructions.add(instruction)
      if (older !== newer) route.addresses.set(change.index + 1, older)
    }
    return route
  }

  #next(route: Route, after: number): Aim | undefined {
    const { method, path, operationId } = route.addresses.oldest
    return this.#aims
      .get(comparablePath(path))
      ?.find(
        ({ order, endpoint }) =>
          order > after && endpoint.methods.includes(method) && (endpoint.operationId ?? operationId) === operationId,
      )
  }
}
