import type { DraftOptions, MarkedCopy } from '../../diff/index.js'
import type { History } from '../../history/history.js'
import type { VersionedApi } from '../../plugin/api.js'

/** What a draft that restores a version has to know of the app, and its documents do not say. */
export function draftOptions(api: VersionedApi, version: string): DraftOptions {
  const { history } = api.migrations()
  const stage = api.timeline.stageOf(version)
  return { schemaId: (name) => history.shapes.idAt(name, stage) ?? name, copies: markedCopies(history, stage) }
}

function markedCopies({ copies }: History, stage: number): MarkedCopy[] {
  return copies.places().map(({ id, host, path }) => {
    const sources = copies.sourcesOf(id)
    if ('schema' in host) return { aim: host.schema, path, sources }
    const { method, path: address } = host.route.addresses.at(stage)
    return {
      aim: { endpoint: { methods: [method], path: address }, part: host.part, status: host.status },
      path,
      sources,
    }
  })
}
