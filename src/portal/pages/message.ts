import { type Content, html } from '../html.js'
import { spansOf } from '../wording.js'

/** Plain text in which backticks mark code. */
export function message(text: string): Content {
  return spansOf(text).map((span) => (span.code ? html`<code>${span.text}</code>` : span.text))
}
