import type { DraftOptions } from '../../diff/index.js'
import type { VersionedApi } from '../../plugin/api.js'

/** What a draft that restores a version has to know of the app, and its documents do not say. */
export function draftOptions(api: VersionedApi, version: string): DraftOptions {
  const stage = api.timeline.stageOf(version)
  return { schemaId: (name) => api.migrations().history.shapes.idAt(name, stage) ?? name }
}
