import type { FastifyInstance } from 'fastify'
import { isReadable } from '../../../history/messages/media.js'
import type { Route } from '../../../history/routes/route.js'
import { isRecord } from '../../../schema/schema.js'
import type { EndpointChanges } from '../../../versions/endpoint-builder.js'
import type { Instruction } from '../../../versions/instruction.js'
import { mayHaveParser } from './own-parsers.js'

/** The media types that an instruction gives the body of older versions. It is asked before there is a history. */
export function olderBodyTypes(instruction: Instruction): string[] {
  if (instruction.kind !== 'endpoint.had') return []
  const { mediaTypes, body } = (instruction as Instruction & { changes: EndpointChanges }).changes
  const renamed = isRecord(mediaTypes?.body) ? Object.values(mediaTypes.body) : [mediaTypes?.body ?? []]
  const declared = isRecord(body) && isRecord(body.content) ? Object.keys(body.content) : []
  return [...renamed.flat(), ...declared].map((type) => String(type).toLowerCase())
}

/** The types that an older version of a route takes, and that nothing can read. */
export function missingParsers(route: Route, scope: FastifyInstance): string[] {
  const older = route.shapes.values.flatMap(({ request }) => Object.keys(request.body?.newer?.types ?? {}))
  return older
    .filter((type) => !isReadable(type) && !type.includes('*') && !mayHaveParser(scope, type))
    .map(
      (type) =>
        `${route.labelAt(0)} takes ${type} in older versions, and has no parser for it. Add one with addContentTypeParser that gives the value which the schema describes.`,
    )
}
