import type { FastifyRequest } from 'fastify'
import type { Journey } from '../../history/routes/speller.js'
import type { ConverterContext } from '../../versions/instruction.js'
import { stateOf } from '../routing/request-state.js'

export function hasRelation({ relations = [] }: Journey, ...wanted: string[]): boolean {
  return relations.some((relation) => wanted.includes(relation))
}

/** The request that is being served. `verify` and the lock give converters a stand-in, which has no URL or host. */
export function requestOf({ request }: ConverterContext): FastifyRequest | undefined {
  return request && stateOf(request) ? request : undefined
}
