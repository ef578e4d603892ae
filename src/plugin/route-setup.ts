import { endpointOf, targetOf } from '../history/kinds/index.js'
import { FORM_TYPE } from '../history/messages/media.js'
import { REQUEST_PARTS } from '../history/routes/route.js'
import { hasLookUp } from '../history/steps/converters.js'
import { isRecord } from '../schema/schema.js'
import { isSelfSufficient } from '../schema/written.js'
import type { Fields, Instruction, PartTarget } from '../versions/instruction.js'
import { hasRequestKeys } from '../versions/messages.js'
import type { Timeline } from '../versions/timeline.js'
import { formAsJson } from './request/body/form-as-json.js'
import { olderBodyTypes } from './request/body/older-types.js'
import { beforeHandler, stopWhileConverting } from './request/validation.js'
import type { VersionHooks } from './request/version-hook.js'
import type { Responder } from './response/responder.js'
import type { RouteCompilers } from './route-compilers.js'
import type { Endpoint } from './routing/endpoint.js'
import { arrangeHooks, BEFORE_HANDLER, HOOKS, type Hook, type HookList, type Hooks } from './routing/hooks.js'
import type { RegisteredRoute } from './routing/registered-route.js'
import { dispatchHook } from './routing/shared-address/dispatch.js'

export interface RouteSetup {
  timeline: Timeline
  /** Whether a version can become known only after routing. */
  late: boolean
  ambient: boolean
  versionHooks: VersionHooks
  validationHook: Hook
  responder: Responder
  compilers: RouteCompilers
}

/**
 * Gives a route the hooks and compilers that its versions need, and no others: even a hook that does nothing costs a
 * small route one percent. There is no history yet, so any schema that names another counts as one that may change.
 */
export function routeSetup(setup: RouteSetup): (route: RegisteredRoute, endpoints: readonly Endpoint[]) => void {
  const { timeline, late, ambient, versionHooks, responder, compilers } = setup
  const convertsRequests = convertsEverywhere(timeline, 'endpoint.convertRequest')
  const convertsResponses = convertsEverywhere(timeline, 'endpoint.convertResponse')
  const looksUp = timeline.changes.some(({ instructions }) =>
    instructions.some((each) => targetOf(each) && hasLookUp(each)),
  )
  const anyTakesForms = timeline.changes.some(({ instructions }) => instructions.some(namesForms))

  return (route, endpoints) => {
    const [first] = endpoints as [Endpoint]
    const aimed = endpoints.flatMap(({ handler }) => [...handler.route.instructions])
    const { params, body, querystring, query, headers, response } = (route.options.schema ?? {}) as Fields
    const reads = hasRequestKeys(route.options.schema)
    const requests =
      reads || aimed.length > 0 || convertsRequests || [params, body, querystring, query, headers].some(mayChange)
    const responses = aimed.length > 0 || convertsResponses || Object.values(response ?? {}).some(mayChange)
    const mayWait =
      (looksUp && responses) || convertsResponses || aimed.some(({ kind }) => kind === 'endpoint.convertResponse')
    const dispatches = late && endpoints.some(({ varies }) => varies)

    if (first.handler.compilers) {
      const older = (part: string): boolean => aimed.some((instruction) => declares(instruction, part))
      if (requests) compilers.addValidators(endpoints, REQUEST_PARTS.filter(older))
      if (responses) compilers.addSerializers(endpoints, older('response') || older('statusCode') || dispatches)
    }

    const changes = timeline.changes.length > 0
    const checks = reads || (changes && (requests || responses))
    const takesForms = dispatches ? anyTakesForms : aimed.some(namesForms)
    const last: Hooks = {
      onRequest: versionHooks.last(endpoints),
      ...(takesForms && { preParsing: formAsJson }),
      ...((checks || ambient) && { preValidation: setup.validationHook }),
      ...(checks && { preHandler: beforeHandler }),
      ...(changes && responses && { preSerialization: responder.preSerialization }),
      onSend: responder.lastOnSend,
    }
    for (const name of HOOKS) {
      const beforeEach = mayWait && BEFORE_HANDLER.includes(name) ? stopWhileConverting : undefined
      if (!last[name] && !beforeEach && !dispatches && !route.original) continue
      const shared: HookList =
        name === 'onRequest'
          ? { instead: [versionHooks.atSharedAddress(endpoints)] }
          : { instead: [dispatchHook(route, name)], last: last[name] }
      const arrange = (): HookList => {
        if (dispatches && endpoints.some(({ neighbours }) => neighbours.length > 1)) return shared
        // Other plugins have added their hooks to an older address as well, but a rate limit must count both as one.
        return { instead: route.original?.ownHooks(name), beforeEach, last: last[name] }
      }
      route.arranged.set(name, arrangeHooks(route.options, name, arrange))
    }
  }
}

/** Whether a change has a converter of a kind for every endpoint. */
export function convertsEverywhere({ changes }: Timeline, kind: string): boolean {
  return changes.some(({ instructions }) => instructions.some((each) => each.kind === kind && !endpointOf(each)))
}

function namesForms(instruction: Instruction): boolean {
  return olderBodyTypes(instruction).includes(FORM_TYPE)
}

function mayChange(declared: unknown): boolean {
  const content = (declared as Fields | undefined)?.content
  const schemas = isRecord(content) ? Object.values(content).map((entry) => (entry as Fields)?.schema) : [declared]
  return !schemas.every(isSelfSufficient)
}

/** Whether an instruction may give an older version a part, or another key of a route's schema, that head lacks. */
function declares(instruction: Instruction, key: string): boolean {
  const { changes } = instruction as { changes?: Fields }
  if (instruction.kind !== 'endpoint.had')
    return key !== 'response' && (targetOf(instruction) as PartTarget)?.part === key
  return (
    Boolean(changes?.[key]) || (key === 'params' && changes?.path !== undefined && /[:*]/.test(String(changes.path)))
  )
}
