import type { ServerResponse } from 'node:http'
import { PassThrough, Writable } from 'node:stream'
import type { FastifyReply } from 'fastify'
import { isRecord } from '../../../schema/schema.js'
import { migrationFailed } from '../../routing/failure.js'
import { mediaTypeOf } from '../media-type.js'
import { type Outgoing, takeSkip } from '../outgoing.js'
import { convertedStream } from './converted.js'
import { forgetHeadsBytes, streamToMigrate } from './migrate-stream.js'
import { sourceOf } from './sources.js'

/*
 * @fastify/sse, like a handler that hijacks its reply, writes to Node's response and passes no hook. So on a route with
 * a marked stream, the plugin stands in front of that response's methods.
 */

type Method = (...args: unknown[]) => unknown
type Methods = Record<'writeHead' | 'write' | 'end', Method>

/** `outgoingOf` gives nothing once Fastify sends the response, which has been migrated by then. */
export function watchRawWrites(reply: FastifyReply, outgoingOf: () => Outgoing | undefined): void {
  const { raw } = reply
  const own = { writeHead: raw.writeHead.bind(raw), write: raw.write.bind(raw), end: raw.end.bind(raw) } as Methods
  let methods: Methods | undefined
  for (const name of ['writeHead', 'write', 'end'] as const) {
    const method: Method = (...args) => {
      if (methods) return methods[name](...args)
      const outgoing = outgoingOf()
      methods = own
      if (!outgoing || takeSkip(reply)) return own[name](...args)
      const rest = name === 'writeHead' ? setHead(raw, args) : args
      methods = migratingMethods(outgoing, own) ?? own
      return methods[name](...rest)
    }
    Object.assign(raw, { [name]: method })
  }
}

/** Sets the status and the headers that `writeHead` was given, and returns its arguments without the headers. */
function setHead(raw: ServerResponse, args: readonly unknown[]): unknown[] {
  const given = args.find((each) => typeof each === 'object' && each !== null) ?? []
  const list = isRecord(given) ? Object.entries(given) : (given as unknown[])
  // Names and values in turn. A name may repeat, so nothing is added before all are removed.
  const flat = (Array.isArray(list[0]) ? list.flat() : list) as string[]
  const names = flat.filter((_, index) => index % 2 === 0)
  for (const name of names) raw.removeHeader(name)
  for (const [index, name] of names.entries()) raw.appendHeader(name, flat[2 * index + 1] as string)
  raw.statusCode = args[0] as number
  return args.filter((each) => each !== given)
}

/** Nothing, unless the response is a stream to migrate. */
function migratingMethods(outgoing: Outgoing, own: Methods): Methods | undefined {
  const { reply, state, sending } = outgoing
  const { raw } = reply
  const marked = streamToMigrate(outgoing, mediaTypeOf(raw.getHeader('content-type')))
  if (!marked) return undefined
  // The app may have written no more than the headers. What it then gives to Fastify comes through here too.
  sending.migrated = true
  reply.send = sending.send

  const input = new PassThrough()
  const resume = (): boolean => raw.emit('drain')
  // A writer that waits for room has to learn that the client has left.
  input.on('drain', resume).on('close', resume)
  const output = new Writable({
    write: (chunk, _encoding, done) => own.write(chunk, () => done()),
    final: (done) => own.end(() => done()),
  })
  try {
    const converted = convertedStream(sourceOf(input, forgetHeadsBytes(reply)), marked, outgoing)
    converted.on('error', (error) => raw.destroy(error)).pipe(output)
  } catch (error) {
    raw.destroy(migrationFailed('response', error, reply.request, state))
  }
  const begin = (): boolean => {
    if (!raw.headersSent) raw.writeHead(raw.statusCode)
    return input.writable
  }
  return {
    writeHead: own.writeHead,
    write: (...args) => begin() && Reflect.apply(input.write, input, args),
    end(...args) {
      if (begin()) Reflect.apply(input.end, input, args)
      // The response ends later, and until then Fastify would take it for unanswered.
      reply.hijack()
      return raw
    },
  }
}
