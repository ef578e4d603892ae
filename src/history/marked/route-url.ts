import { typesOf } from '../../schema/inspect.js'
import { changesUrls } from '../routes/urls.js'
import type { MarkedKind } from './kind.js'

export const routeUrlKind: MarkedKind = {
  // Without routes, any schema that a change edits may be some route's query.
  isReachedBy: ({ index, instructions }, history) =>
    history.routes
      ? history.speller?.namesVersion === true || changesUrls(history, history.routes, index)
      : instructions.length > 0,

  problems({ id }, { shapes }) {
    const lookup = shapes.lookupAt(0)
    const types = typesOf(lookup(id) ?? {}, lookup)
    return types.includes('string') || types.includes('array') ? [] : ['is no text. Mark the schema of the URL itself.']
  },
}
