import type { FastifyReply } from 'fastify'
import { cached } from '../../../cached.js'
import { targetsIn } from './link-syntax.js'

/** What has been done to one header of a reply. */
interface Spelled {
  /** The URLs that the plugin has taken to the client's version. */
  urls: readonly string[]
  /** Set if a converter has changed it since: the URLs that it had before. */
  beforeConverter?: readonly string[]
}

const replies = new WeakMap<FastifyReply, Map<string, Spelled>>()
const left = new WeakSet<FastifyReply>()

export function spelledIn(reply: FastifyReply, name: string): Spelled {
  return replies.get(reply)?.get(name) ?? { urls: [] }
}

export function noteSpelled(reply: FastifyReply, name: string, header: unknown): void {
  cached(replies, reply, () => new Map()).set(name, { urls: urlsIn(name, header) })
}

/** Notes that a converter has changed a header, which may be one with links. */
export function noteConverted(reply: FastifyReply, name: string, before: unknown): void {
  cached(replies, reply, () => new Map()).set(name, { urls: [], beforeConverter: urlsIn(name, before) })
}

/** Says that all of a reply's links are in the client's version. */
export function leaveLinks(reply: FastifyReply): void {
  left.add(reply)
}

export function leavesLinks(reply: FastifyReply): boolean {
  return left.has(reply)
}

function urlsIn(name: string, header: unknown): string[] {
  const lines = [header ?? []].flat().map(String)
  return name === 'link' ? lines.flatMap(targetsIn) : lines
}
