import type { FastifyRequest, FastifySchemaValidationError, preValidationHookHandler } from 'fastify'
import { BodyTooDeepError } from '../errors.js'
import type { Unfit } from '../migration/failure.js'
import { after, inTurn, isThenable, type Maybe, settle } from '../migration/maybe.js'
import { PART_KEYS, type Refused, type RequestData } from '../migration/request.js'
import { runAs } from '../versions/ambient.js'
import type { Door } from './door.js'
import { type Exchange, exchangeOf } from './exchange.js'
import { migrationFailed } from './failure.js'
import { type Verdict, withVerdict } from './handoff.js'
import type { Served } from './negotiation.js'
import type { PartValidator, Plan, RequestPlan } from './plan.js'
import { nestsDeeper, readRequest, settleCookies, writeRequest } from './request-parts.js'

type Failure = NonNullable<Verdict['failure']>

type Done = (error?: Error) => void

type Holder = Record<(typeof PART_KEYS)[keyof typeof PART_KEYS], unknown>

/** The last `preValidation` hook: validates in the client's version, migrates up, and validates in head. */
export function validationHook(maxDepth: number, ambient: boolean): preValidationHookHandler {
  const validate = (request: FastifyRequest, exchange: Exchange, plan: Plan, done: Done): void => {
    const { migration } = plan
    let steps: RequestPlan
    try {
      steps = plan.request(migration.hasMediaTypes ? migration.knownMediaType(request.mediaType) : '')
    } catch (error) {
      done(migrationFailed('request', error, request, exchange))
      return
    }
    if (steps.plain && exchange.door === exchange.entry) done()
    else if (isTooDeep(request, maxDepth)) done(new BodyTooDeepError(maxDepth))
    else migrate(request, exchange, steps, done)
  }
  // A body parser or another hook may have lost the context that `onRequest` entered.
  const inContext: typeof validate = (request, exchange, plan, done) =>
    runAs(exchange.served as Served, () => validate(request, exchange, plan, done))
  const proceed = ambient ? inContext : validate
  return (request, _reply, done) => {
    const exchange = exchangeOf(request)
    if (exchange?.plan) proceed(request, exchange, exchange.plan, done)
    else done()
  }
}

function migrate(request: FastifyRequest, exchange: Exchange, steps: RequestPlan, done: Done): void {
  settle(
    () => run(request, exchange, steps),
    (failure) => conclude(request, exchange.entry as Door, failure, done),
    (error) => done(migrationFailed('request', error, request, exchange)),
  )
}

/** The parts of a multipart body refer back to it, and it does not nest. */
function isTooDeep(request: FastifyRequest, maxDepth: number): boolean {
  return nestsDeeper(request.body, maxDepth) && !request.mediaType?.startsWith('multipart/')
}

function run(
  request: FastifyRequest,
  exchange: Exchange,
  { client, migration, head }: RequestPlan,
): Maybe<Failure | undefined> {
  return after(check(client, request), (invalid) => {
    if (invalid && !exchange.entry?.mount.options.attachValidation) return invalid
    const context = exchange.context(request)
    const data = readRequest(request, migration)
    const commit = (failure: Failure | undefined): Failure | undefined => {
      writeRequest(request, data)
      return failure
    }
    // With `attachValidation` the handler runs all the same, so it gets head's shape as far as that can be had.
    if (invalid)
      return new Promise((resolve) => resolve(migration.run(data, context))).then(
        () => commit(invalid),
        () => commit(invalid),
      )
    return after(migration.run(data, context), (refused) => {
      if (refused) return commit(refusal(refused))
      if (migration.converts) settleCookies(request, data)
      return after(check(head, data), (unfit) => {
        if (unfit) throw unfitness(unfit, exchange.plan as Plan)
        const refusedInHead = migration.checkHead(data, context)
        return commit(refusedInHead && refusal(refusedInHead))
      })
    })
  })
}

/** Calls validators as Fastify does: they may be async, coerce in place, or return a replacement. */
function check(validators: readonly PartValidator[], holder: FastifyRequest | RequestData): Maybe<Failure | undefined> {
  return inTurn(validators, ([part, validate]): Maybe<Failure | undefined> => {
    const key = PART_KEYS[part]
    const data = holder[key] ?? null
    const result = validate.schemaEnv ? validate(data, { parentData: holder, parentDataProperty: key }) : validate(data)
    if (result === true) return undefined
    if (result === false) return { part, error: validate.errors }
    if (isThenable(result)) {
      const passed = (value: unknown): Failure | undefined =>
        value === false ? { part, error: validate.errors } : undefined
      return Promise.resolve(result).then(passed, (error) => ({ part, error }))
    }
    const outcome = Object(result) as { error?: unknown; value?: unknown }
    if (outcome.error) return { part, error: outcome.error }
    if ('value' in outcome) (holder as Holder)[key] = outcome.value
    return undefined
  })
}

function refusal({ part, message }: Refused): Failure {
  return { part, error: [{ keyword: 'validator', instancePath: '', schemaPath: '', params: {}, message }] }
}

function describe({ part, error }: Failure): string {
  const errors = error as FastifySchemaValidationError[]
  return errors.map(({ instancePath = '', message }) => `${part}${instancePath} ${message}`).join(', ')
}

function unfitness(failure: Failure, plan: Plan): Unfit {
  // Another validator's error may quote the data.
  const cause = Array.isArray(failure.error) ? new Error(describe(failure)) : undefined
  return plan.unfit(`head's schema refuses its ${failure.part}`, cause, failure.part)
}

function conclude(request: FastifyRequest, entry: Door, failure: Failure | undefined, done: Done): void {
  const parts = entry.validates(request)
  if (!failure || parts.includes(failure.part)) {
    withVerdict({ parts, failure }, done)
    return
  }
  // Head has no schema for this part, so Fastify will not ask about it.
  const { attachValidation, schemaErrorFormatter } = entry.mount.options
  const { part, error } = failure
  const listed = Array.isArray(error)
  const formatted = listed ? (schemaErrorFormatter?.(error, part) ?? new Error(describe(failure))) : (error as Error)
  const known = { statusCode: 400, code: 'FST_ERR_VALIDATION', ...formatted }
  const refused = Object.assign(formatted, known, { validation: listed ? error : undefined, validationContext: part })
  if (!attachValidation) done(refused)
  else {
    request.validationError = refused
    withVerdict({ parts }, done)
  }
}
