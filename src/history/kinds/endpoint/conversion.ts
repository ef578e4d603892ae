import { Mistake } from '../../edit/editor.js'
import type { RouteEditor } from '../../edit/route-editor.js'
import { isJson, isReadable } from '../../messages/media.js'

/**
 * Refuses two media types between which only a converter can take a message: the response with a status, or else the
 * body. A request's bytes are read by a parser, so there it matters only what the handler expects.
 */
export function checkConversion(status: string | undefined, newer: string, older: string, editor: RouteEditor): void {
  const areText = [newer, older].every((type) => type.startsWith('text/'))
  if (status === undefined ? isReadable(newer) || areText : isJson(newer) && isJson(older)) return
  const errors = status !== undefined && !status.startsWith('2')
  editor.last(() => {
    if (editor.converts(status === undefined ? 'up' : 'down', errors)) return
    throw new Mistake(
      status === undefined
        ? `takes ${newer}, which the plugin cannot make of ${older}. Add a convertRequest.`
        : `answers ${status} with ${newer}, of which the plugin cannot make ${older}. Add a convertResponse${errors ? ' with `errors: true`' : ''} that sets the body and its content-type.`,
    )
  })
}
