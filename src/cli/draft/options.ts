import { once } from '../../cached.js'
import type { DraftOptions, MarkedCopy } from '../../diff/index.js'
import type { History } from '../../history/history.js'
import { keysOf } from '../../history/routes/route.js'
import type { VersionedApi } from '../../plugin/api.js'

/** What a draft that restores a version has to know of the app, and its documents do not say. */
export function draftOptions(api: VersionedApi, version: string): DraftOptions {
  return { ...namesAt(api, version), copies: markedCopies(api.migrations().history, api.timeline.stageOf(version)) }
}

/** The ids behind the names in a version's document. One name may have had several, of which the document shows one. */
export function namesAt(api: VersionedApi, version: string): DraftOptions {
  const { shapes, routes = [] } = api.migrations().history
  const stage = api.timeline.stageOf(version)
  const shown = once(() => {
    const parts = routes.filter((route) => route.livesAt(stage)).map((route) => route.shapes.at(stage))
    const keys = parts.flatMap(({ request, response }) => [...keysOf(request), ...keysOf(response)])
    const ids = [...shapes.reach(keys, stage)].filter((id) => shapes.library.get(id))
    return new Map(ids.map((id) => [shapes.nameAt(id, stage), id]))
  })
  const takenIds = [...shapes.library.ids(), ...shapes.library.aliases.keys()]
  return { schemaId: (name) => shown().get(name) ?? shapes.idAt(name, stage) ?? name, takenIds }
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
