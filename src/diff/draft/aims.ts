import { comparablePath } from '../../history/routes/paths.js'
import type { EndpointTarget, Path } from '../../versions/instruction.js'
import type { Subject } from '../finding.js'
import type { Aim } from './drafted.js'
import type { Drafting } from './site.js'

/*
 * The app names schemas and routes as instructions do, and the diff as the documents do.
 */

export function startsWith(path: Path, start: Path): boolean {
  return start.every((name, index) => path[index] === name)
}

export function isSubject(drafting: Drafting, aim: Aim | undefined, subject: Subject): boolean {
  if (typeof aim !== 'object') return subject.schema !== undefined && drafting.schemaId(subject.schema) === aim
  const sameStatus = aim.status === undefined || aim.status === subject.status?.newer.toLowerCase()
  return aim.part === subject.part && sameStatus && isOnEndpoint(drafting, aim.endpoint, subject)
}

/** Whether a subject has an address on either side. */
export function isOnEndpoint(
  { routePath }: Drafting,
  { methods, path }: EndpointTarget,
  { endpoint }: Subject,
): boolean {
  return [endpoint?.older, endpoint?.newer].some(
    (each) => each && methods.includes(each.method) && comparablePath(routePath(each.path)) === comparablePath(path),
  )
}
