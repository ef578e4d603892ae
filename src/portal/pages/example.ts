import { type Example, type Line, linesOf, type Side, splitWords, wordsOf } from '../../changelog/examples/example.js'
import { type Html, html } from '../html.js'
import { message } from './message.js'

/** Both sides of an example. What differs has a sign in the margin, and is a `del` or an `ins` to a screen reader. */
export function exampleFigure(example: Example): Html {
  return html`<figure class="example"><figcaption>${message(example.label)}</figcaption>${pane(example, 'before')}${pane(example, 'after')}</figure>`
}

function pane(example: Example, side: Side): Html {
  const lines = linesOf(example, side)
  const others = wordsOf(example, side === 'before' ? 'after' : 'before')
  const line = ({ text, only }: Line): Html => {
    if (!only) return html`<span>${text}\n</span>`
    const pieces = splitWords(text)
    const isWord = (index: number): boolean => index % 2 === 1
    // In a line that has no word in common with the other side, no word stands out.
    const isEdited = pieces.some((piece, index) => isWord(index) && others.has(piece))
    const marked = pieces.map((piece, index) =>
      isEdited && isWord(index) && !others.has(piece) ? html`<mark>${piece}</mark>` : piece,
    )
    return side === 'before' ? html`<del>${marked}\n</del>` : html`<ins>${marked}\n</ins>`
  }
  return html`<div class="pane">
    <b>${side === 'before' ? 'Before' : 'After'}</b>
    ${lines.length > 0 ? html`<pre>${lines.map(line)}</pre>` : html`<p>Left out</p>`}
  </div>`
}
