import type { Move } from '../runtime/runtime.js'
import { respellNames } from './field-names.js'
import { respellPatch } from './patch/patches.js'
import { respellUrls } from './route-urls.js'
import type { MarkedMigrations, Respeller, Span } from './span.js'

/** By the name of the marker. `history/marked/kinds.ts` has the other half. */
const RESPELLERS: Readonly<Record<string, Respeller>> = {
  fieldOf: respellNames,
  patchOf: respellPatch,
  routeUrl: respellUrls,
}

/** The function for a `respell` step. */
export function respeller(span: Span, migrations: MarkedMigrations): Move {
  return (RESPELLERS[span.value.meaning.kind] as Respeller)(span, migrations)
}
