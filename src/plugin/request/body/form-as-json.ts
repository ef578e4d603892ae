import { parse } from 'node:querystring'
import { type Readable, Transform } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Done } from '../../routing/hooks.js'

type Payload = Readable & { receivedEncodedLength?: number }

const forms = new WeakSet<FastifyRequest>()

/** Notes that the request has a form, and that the JSON parser is going to read it. */
export function readFormAsJson(request: FastifyRequest): void {
  // Fastify compares the length with that of the JSON, where the form has none.
  if (request.raw.headers['content-length'] === '0') request.raw.headers['content-length'] = String('{}'.length)
  forms.add(request)
}

/** The last `preParsing` hook of a route that took forms. A parser of the plugin's own would make every route take them. */
export function formAsJson(request: FastifyRequest, _reply: FastifyReply, payload: Payload, done: Done): void {
  done(null, forms.delete(request) ? asJson(payload, request.routeOptions.bodyLimit) : payload)
}

function asJson(payload: Payload, limit: number): Payload {
  const chunks: Buffer[] = []
  let length = 0
  const json: Payload & Transform = new Transform({
    transform(chunk: Buffer, _encoding, next) {
      length += chunk.length
      chunks.push(chunk)
      // Fastify refuses what is over the limit as soon as it sees that much.
      next(null, length > limit ? Buffer.concat(chunks.splice(0)) : undefined)
    },
    flush(next) {
      json.receivedEncodedLength = payload.receivedEncodedLength ?? length
      next(null, JSON.stringify(parse(Buffer.concat(chunks).toString(), '&', '=', { maxKeys: 0 })))
    },
  })
  // Fastify stops listening once it has refused the body.
  json.on('error', () => {})
  payload.on('error', (error) => json.destroy(error))
  return payload.pipe(json)
}
