import { parse, serialize } from 'cookie'
import type { FastifyRequest } from 'fastify'
import type { RequestData } from '../../migration/routes/request.js'
import { own } from '../../schema/schema.js'

type Cookies = RequestData['cookies']

/** @fastify/cookie has parsed them already, if it is there. */
type WithCookies = FastifyRequest & { cookies?: Cookies }

export function cookiesOf(request: WithCookies): Cookies {
  return { ...(request.cookies ?? parse(request.headers.cookie ?? '')) }
}

/** A converter edits cookies or the header that holds them, and the other follows. The rest keep their text. */
export function settleCookies(request: WithCookies, { cookies, headers }: RequestData): void {
  const before = cookiesOf(request)
  const edited = Object.keys({ ...before, ...cookies }).filter((name) => own(before, name) !== own(cookies, name))
  if (edited.length > 0) {
    const pairs = String(headers.cookie ?? '').split(';')
    const kept = pairs.map((pair) => pair.trim()).filter((pair) => pair && !edited.includes(nameOf(pair)))
    const written = edited.flatMap((name) => {
      const value = own(cookies, name)
      return value === undefined ? [] : serialize(name, value)
    })
    headers.cookie = [...kept, ...written].join('; ') || undefined
  }
  if (request.cookies && headers.cookie !== request.headers.cookie)
    request.cookies = parse(String(headers.cookie ?? ''))
}

function nameOf(pair: string): string {
  return (pair.split('=', 1)[0] as string).trim()
}
