import { cached } from '../../cached.js'
import type { Outgoing } from './outgoing.js'

const warned = new WeakMap<object, Set<string>>()

/** Logs one warning of a kind for each route. */
function warnOnce({ reply, plan }: Outgoing, kind: string, message: (route: string) => string): void {
  const kinds = cached(warned, plan.migration, () => new Set())
  if (kinds.has(kind)) return
  kinds.add(kind)
  const route = plan.migration.route.labelAt(0).trim() || 'the not-found handler'
  reply.log.warn({ route }, message(route))
}

export function warnOfReplay(outgoing: Outgoing): void {
  warnOnce(
    outgoing,
    'replay',
    (route) =>
      `A hook of ${route} sent JSON text that could be in head's shape or the client's, and it was migrated as head's. If it replays an earlier response, call reply.skipMigration() first.`,
  )
}

export function warnOfUnmarkedStream(outgoing: Outgoing): void {
  warnOnce(
    outgoing,
    'stream',
    (route) =>
      `${route} sent a stream that a change reaches, and it was not migrated. Wrap its schema in streamOf(). If the handler migrates it, call reply.skipMigration() first.`,
  )
}

/** Headers that say nothing of a body's bytes, or that Fastify sets for an error. */
const UNRELATED: readonly string[] = ['content-type', 'content-length', 'set-cookie', 'vary']

/** Fastify writes its own error body straight into the `onSend` hooks, so those that precede ours get head's. */
export function warnOfEarlierHook(outgoing: Outgoing, headers: object): void {
  const { headersAtError = headers } = outgoing.sending
  const added = Object.keys(headers).filter((name) => !(name in headersAtError) && !UNRELATED.includes(name))
  if (added.length === 0) return
  warnOnce(
    outgoing,
    'onSend',
    (route) =>
      `An onSend hook set ${added.join(', ')} on an error of ${route} before it was migrated. If that depends on the body, add the hook after registering fastify-api-versions.`,
  )
}
