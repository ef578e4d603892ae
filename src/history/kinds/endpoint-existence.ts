import type { EndpointInstructions } from '../../versions/instruction.js'
import { code, type Line } from '../edit/editor.js'
import type { EndpointKind } from '../edit/route-editor.js'
import type { Address } from '../routes/route.js'

/** A route that the same change restored is the older twin of the one that is meant. */
function removed(newer: Address, change: number): Address | undefined {
  return newer.state === 'live' && newer.restoredBy !== change ? { ...newer, state: 'absent' } : undefined
}

function restored(newer: Address, change: number): Address | undefined {
  return newer.state === 'waiting' ? { ...newer, state: 'live', restoredBy: change } : undefined
}

function removal(method: string, path: string, reason = ''): Line[] {
  return [{ kind: 'endpoint.removed', message: `${code(`${method} ${path}`)} was removed.${reason}`, breaking: true }]
}

export const endpointDidntExist: EndpointKind<EndpointInstructions['endpoint.didntExist']> = {
  address: (_instruction, newer, _route, change) => removed(newer, change.index),
  describe: ({ endpoint }, method) => [
    { kind: 'endpoint.added', message: `${code(`${method} ${endpoint.path}`)} is new.`, breaking: false },
  ],
}

export const endpointExisted: EndpointKind<EndpointInstructions['endpoint.existed']> = {
  address: (_instruction, newer, route, change) => (route.gone ? undefined : restored(newer, change.index)),
  describe: ({ endpoint }, method) => removal(method, endpoint.path),
}

/** Its own stand-in starts to answer, and a route that has since taken the address gives way. */
export const endpointGone: EndpointKind<EndpointInstructions['endpoint.gone']> = {
  address: (instruction, newer, route, change) =>
    route.gone?.instruction === instruction ? restored(newer, change.index) : removed(newer, change.index),
  describe: ({ endpoint, message }, method) => removal(method, endpoint.path, ` ${message}`),
}
