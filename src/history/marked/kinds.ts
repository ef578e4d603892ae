import { fieldOfKind } from './field-of.js'
import type { MarkedKind } from './kind.js'
import { patchOfKind } from './patch-of.js'
import { routeUrlKind } from './route-url.js'

/** By the name of the marker. */
export const MARKED_KINDS: Readonly<Record<string, MarkedKind>> = {
  fieldOf: fieldOfKind,
  patchOf: patchOfKind,
  routeUrl: routeUrlKind,
}
