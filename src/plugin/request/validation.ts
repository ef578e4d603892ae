import type { FastifyReply, FastifyRequest } from 'fastify'
import { BodyTooDeepError, MediaTypeError } from '../../errors.js'
import { Unfit } from '../../migration/failure.js'
import { after, inTurn, type Maybe, recover, settle } from '../../migration/maybe.js'
import { keptOriginals, originalOf } from '../../migration/routes/original.js'
import { PART_KEYS, type Refused, type RequestData } from '../../migration/routes/request.js'
import { copyPart } from '../../schema/schema.js'
import { runAs } from '../../versions/ambient.js'
import { isAmong } from '../plans/body-rules.js'
import type { Plan } from '../plans/plan.js'
import type { RequestPlan } from '../plans/request-plan.js'
import { migrationFailed } from '../routing/failure.js'
import type { Done } from '../routing/hooks.js'
import { hasReplied, isConverting, type RequestState, stateOf } from '../routing/request-state.js'
import type { Served } from '../version/negotiation.js'
import type { VersionSource } from '../version/sources.js'
import { retype } from './body/parsing.js'
import { settleCookies } from './cookies.js'
import { PartCheck } from './part-check.js'
import { hasNoBody, isTooDeep, readRequest, writeRequest } from './parts.js'
import type { Failure } from './run-validator.js'
import { describeFailure, passVerdict } from './verdict.js'

type RequestHook = (request: FastifyRequest, reply: FastifyReply, done: Done) => void

/** The last `preValidation` hook: checks a request in the client's version, migrates it up, and validates it in head. */
export function validationHook(maxDepth: number, ambient: boolean, sources: readonly VersionSource[]): RequestHook {
  const reserved = sources.flatMap(({ kind, name }) => (kind === 'query' ? name : []))
  const validate = (reply: FastifyReply, state: RequestState, plan: Plan, done: Done): void => {
    const { request } = reply
    const { migration, bodyRules } = plan
    const isAbsent = bodyRules !== undefined && hasNoBody(request)
    if (bodyRules?.types && !isAbsent && !isAmong(bodyRules.types, request.mediaType)) {
      done(new MediaTypeError(JSON.stringify(request.mediaType ?? ''), bodyRules.types.join(' or ')))
      return
    }
    const failed = (error: unknown): void => done(migrationFailed('request', error, request, state))
    let steps: RequestPlan
    try {
      const mediaType = migration.hasMediaTypes ? migration.knownMediaType(request.mediaType) : ''
      steps = isAbsent && bodyRules.absent ? plan.requestWithoutBody() : plan.request(mediaType)
      if (steps.readers.length > 0) {
        const { url, body, query, params, raw } = request
        for (const read of steps.readers) read({ url, body, query, params, headers: raw.headers }, reserved)
      }
    } catch (error) {
      failed(error)
      return
    }
    const tooDeep = (!steps.plain || plan.keepsOriginal) && isTooDeep(request, maxDepth)
    if (plan.keepsOriginal)
      keptOriginals.set(request, originalOf({ ...readRequest(request, false), ...(tooDeep && { body: undefined }) }))
    if (tooDeep) done(new BodyTooDeepError(maxDepth))
    else if (steps.plain && state.endpoint === state.routed && !state.routed?.route.hasPlaceholders) done()
    else {
      const proceed = (failure: Failure | undefined): void => {
        if (!hasReplied(reply, state)) passVerdict(request, state, failure, done)
      }
      settle(() => run(request, state, steps), proceed, failed, done)
    }
  }
  return function validateVersion(request, reply, done) {
    const state = stateOf(request)
    const plan = state?.progress === 'versioned' && state.plan
    if (state && hasReplied(reply, state)) return
    if (!plan) done()
    // A body parser or another hook may have lost the context that `onRequest` entered.
    else if (ambient) runAs(state.served as Served, () => validate(reply, state, plan, done))
    else validate(reply, state, plan, done)
  }
}

/** The last `preHandler` hook. Fastify itself goes on until a reply has left, which an async converter holds up. */
export const beforeHandler: RequestHook = function beforeHandler(request, reply, done) {
  const state = stateOf(request)
  if (!state) done()
  else if (state.progress === 'validating') {
    const cause = new Unfit("another plugin has replaced the route's validators", [], undefined)
    done(migrationFailed('request', cause, request, state))
  } else if (!hasReplied(reply, state)) {
    state.progress = 'handled'
    done()
  }
}

/** Goes before a hook of any phase up to the handler, which is not to run while a reply waits for its converter. */
export function stopWhileConverting(request: FastifyRequest, ...rest: unknown[]): void {
  if (!isConverting(request)) (rest.at(-1) as Done)()
}

function run(
  request: FastifyRequest,
  state: RequestState,
  { parts, migration, headType }: RequestPlan,
): Maybe<Failure | undefined> {
  const checks = parts.map((part) => new PartCheck(part, request, migration.converts))
  const context = state.context(request)
  const migrate = (): Maybe<Failure | undefined> => {
    const data = readRequest(request, migration.converts)
    return after(migration.run(data, context), (refused) => {
      if (migration.converts) settleCookies(request, data)
      writeRequest(request, data)
      if (headType && data.body !== undefined) retype(request, headType)
      return refused && refusal(refused)
    })
  }
  // The first check may have left to head's validator the very rule that would have kept the request from a converter.
  const blame = (error: unknown): Maybe<Failure> =>
    after(
      inTurn(checks, (check) => check.refusal()),
      (refused) => {
        if (!refused) throw error
        return refused
      },
    )
  const validateHead = (): Maybe<Failure | undefined> => {
    const unparsed = migration.checksHead ? unparsedParts(request, parts) : undefined
    return after(
      inTurn(checks, (check) => check.after()),
      (failure) => {
        if (failure && 'unfit' in failure) throw unfitness(failure, state.plan as Plan)
        if (failure || !migration.checksHead) return failure
        const data = { ...readRequest(request, false), ...unparsed }
        return after(migration.checkHead(data, context), (refused) => refused && refusal(refused))
      },
    )
  }
  return after(
    inTurn(checks, (check) => check.before()),
    (invalid) => {
      if (!invalid) return after(recover(migrate, blame), (refused) => refused ?? validateHead())
      if (!state.routed?.route.options.attachValidation) return invalid
      // The handler runs all the same, so it gets head's shape as far as that can be had.
      const keep = (): Failure => invalid
      return new Promise((resolve) => resolve(migrate())).then(keep, keep)
    },
  )
}

/** A `validator` instruction sees what is sent, in head as in every version. */
function unparsedParts(request: FastifyRequest, parts: RequestPlan['parts']): Partial<RequestData> {
  const keys = parts.flatMap(({ part, parses }) => (parses ? PART_KEYS[part] : []))
  return Object.fromEntries(keys.map((key) => [key, copyPart(request[key])]))
}

function refusal({ part, message }: Refused): Failure {
  return { part, error: [{ keyword: 'validator', instancePath: '', schemaPath: '', params: {}, message }] }
}

function unfitness(failure: Failure, plan: Plan): Unfit {
  // Another validator's error may quote the data.
  const cause = Array.isArray(failure.error) ? new Error(describeFailure(failure)) : undefined
  return plan.unfit(`head's schema refuses its ${failure.part}`, cause, failure.part)
}
