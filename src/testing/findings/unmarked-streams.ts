import { unmarkedStreams } from '../../history/checks/unmarked-streams.js'
import type { VersionedRoute } from '../../plugin/api.js'
import type { Proof } from '../proof/proof.js'
import type { VerifySubject } from '../report.js'
import { usesBody } from './unchecked.js'

/** Warns of each stream that a change reaches, and that is not migrated for want of a marker. */
export async function findUnmarkedStreams({ migration, options }: VersionedRoute, proof: Proof): Promise<void> {
  const { route, changes } = migration
  const { method, path } = route.input
  const isSse = Boolean((options as { sse?: unknown } | undefined)?.sse)
  for (const { status, mediaType, change } of unmarkedStreams(route, proof.sender.history, isSse)) {
    const statusCode = Number(status.replace('xx', '00')) || 200
    const aimed = changes.flatMap((index) => migration.converters(index, 'down')).filter((each) => each.route)
    const reading = await Promise.all(aimed.map((each) => usesBody(each, statusCode)))
    const first = change ?? aimed[reading.indexOf(true)]?.change.index
    if (first === undefined) continue
    const subject: VerifySubject = { method, path, direction: 'response', statusCode }
    proof.findings.warn(proof.findings.keyOf(route, status, mediaType), undefined, first, {
      kind: 'unchecked',
      ...subject,
      reason: `The change reaches its ${mediaType} stream, which has no marker, so old clients get head's events.`,
      fix: 'Wrap the schema of one event in streamOf(). If the handler migrates them itself, leave the route out with `skip`.',
    })
  }
}
