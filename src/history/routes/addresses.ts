import { cached } from '../../cached.js'
import type { EndpointInstructions, EndpointTarget, Instruction } from '../../versions/instruction.js'
import type { Change, Timeline } from '../../versions/timeline.js'
import { endpointKindOf, endpointOf } from '../kinds/index.js'
import { comparablePath, routingKey } from './paths.js'
import { Route, type RouteInput } from './route.js'

interface Aim {
  order: number
  change: Change
  instruction: Instruction
  method: string
  operationId: string | undefined
}

interface Place {
  method: string
  path: string
}

/** An instruction may write a literal colon once, as documents do. */
function aimedPath(path: string): string {
  return comparablePath(path).replaceAll('::', ':')
}

/**
 * Works out where each route answers in each version. It needs no schemas and no other routes, so the plugin can ask
 * while a route is being registered, which is the only time that the router can be told.
 */
export class AddressBook {
  /** The instructions on endpoints, in order, by the path that they name. */
  readonly #aims = new Map<string, Aim[]>()
  /** The paths where versions may differ in what answers, as the router tells them apart. */
  readonly #varying = new Set<string>()
  #count = 0

  constructor(timeline: Timeline) {
    for (const change of timeline.changes) {
      // An instruction may go on naming a route as the change's own version does, until another takes that address.
      const moved = new Map<string, Place>()
      for (const instruction of change.instructions) {
        const endpoint = endpointOf(instruction)
        for (const method of endpoint?.methods ?? []) {
          this.#aim(change, instruction, { ...(endpoint as EndpointTarget), method }, moved)
        }
      }
    }
  }

  #aim(change: Change, instruction: Instruction, named: EndpointTarget & Place, moved: Map<string, Place>): void {
    const keyOf = ({ method, path }: Place): string => `${method} ${aimedPath(path)}`
    const { kind, changes } = instruction as Instruction & { changes?: Partial<Place> }
    if (kind === 'endpoint.existed' || kind === 'endpoint.gone') moved.delete(keyOf(named))
    const { method, path } = moved.get(keyOf(named)) ?? named
    const aim = { order: this.#count++, change, instruction, method, operationId: named.operationId }
    cached(this.#aims, aimedPath(path), () => []).push(aim)
    if (kind === 'endpoint.had' ? (changes?.path ?? changes?.method) : endpointKindOf(instruction)?.address) {
      for (const each of [path, changes?.path ?? path]) this.#varying.add(routingKey(comparablePath(each)))
    }
    if (kind !== 'endpoint.had') return
    const older = { method: changes?.method ?? method, path: changes?.path ?? path }
    moved.set(keyOf(named), older)
    moved.delete(keyOf(older))
  }

  route(input: RouteInput): Route {
    return this.#trace(new Route(input))
  }

  /** Whether some route may answer at a path in some versions alone. */
  variesAt(path: string): boolean {
    return this.#varying.has(routingKey(comparablePath(path)))
  }

  /** A stand-in for each endpoint that is gone. */
  goneRoutes(): Route[] {
    const aims = [...this.#aims.values()].flat().filter((aim) => aim.instruction.kind === 'endpoint.gone')
    return aims.map(({ instruction, method, operationId }) => {
      const { endpoint, message } = instruction as Instruction & EndpointInstructions['endpoint.gone']
      const route = new Route({ method, path: endpoint.path, schema: { operationId }, onlyInOlderVersions: true })
      route.gone = { instruction, message }
      return this.#trace(route)
    })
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
      .get(aimedPath(path))
      ?.find(
        (aim) =>
          aim.order > after &&
          aim.method === method &&
          (aim.operationId ?? operationId) === operationId &&
          !route.instructions.has(aim.instruction),
      )
  }
}
