import type { RequestPart } from '../versions/instruction.js'

/*
 * Fastify gives validators and serializers the data and not the request, so they cannot know its version. But it calls
 * them synchronously once the last hook has called `done`. That hook leaves its decision here for just that long.
 * Going through Fastify's own steps keeps `schemaErrorFormatter`, `attachValidation` and custom reply serializers.
 */

export interface Validator {
  (data: unknown, parent?: unknown): unknown
  errors?: unknown
  schemaEnv?: unknown
}

export type Serializer = (data: unknown) => string

/** The outcome of validation that has already happened. */
export interface Verdict {
  /** The parts for which Fastify will still ask. */
  parts: readonly RequestPart[]
  failure?: { part: RequestPart; error: unknown }
}

let verdict: Verdict | undefined
let serializing: { body: unknown; serialize: Serializer } | undefined

export function withVerdict(given: Verdict, proceed: () => void): void {
  verdict = given.parts.length === 0 ? undefined : given
  try {
    proceed()
  } finally {
    verdict = undefined
  }
}

/** Head's validator for a part, which yields to a verdict. */
export function yieldingValidator(head: Validator, part: RequestPart): Validator {
  const validate: Validator = (data, parent) => {
    if (verdict === undefined) return parent === undefined ? head(data) : head(data, parent)
    const { parts, failure } = verdict
    const failed = failure?.part === part
    // The handler may run before `proceed` returns, and may validate things of its own.
    if (failed || part === parts.at(-1)) verdict = undefined
    return failed ? { error: failure.error } : true
  }
  // `errors`, and whatever else Fastify or a user reads from it, are head's.
  return Object.setPrototypeOf(validate, head)
}

export function withSerializer(
  body: unknown,
  serialize: Serializer,
  proceed: (error: null, body: unknown) => void,
): void {
  serializing = { body, serialize }
  try {
    proceed(null, body)
  } finally {
    serializing = undefined
  }
}

/** Head's serializer for a status, which yields to a version's. */
export function yieldingSerializer(head: Serializer): Serializer {
  return (data) => {
    if (serializing === undefined || !Object.is(serializing.body, data)) return head(data)
    const { serialize } = serializing
    serializing = undefined
    return serialize(data)
  }
}
