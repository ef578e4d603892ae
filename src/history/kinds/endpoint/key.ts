import type { Filling } from '../../../versions/instruction.js'
import type { Line } from '../../edit/editor.js'
import type { RouteEditor } from '../../edit/route-editor.js'
import type { RouteShape } from '../../routes/route.js'

/** A key of `endpoint().had()` that says how a message travels. It applies after the schemas that stand beside it. */
export interface HadKey {
  /** Returns whether the route was any different. */
  edit(value: unknown, editor: RouteEditor, options: Filling): boolean
  /** Each message follows the route's name. `newer` is its shape, when the app is known. */
  describe(value: unknown, newer: RouteShape | undefined): Omit<Line, 'kind'>[]
}
