import { withBraces } from '../../changelog/braces.js'
import type { ChangelogChange } from '../../changelog/changelog.js'
import { shows } from '../../changelog/examples/example.js'
import { type Content, type Html, html } from '../html.js'
import type { Links } from '../links.js'
import { renderLabel, renderMarkdown } from '../markdown.js'
import type { Note, NoteEndpoint, Statement } from '../notes/note.js'
import { capitalize, count } from '../wording.js'
import { exampleFigure } from './example.js'
import { message } from './message.js'

/** A longer list is folded, so that one sweeping change does not bury the next. */
const UNFOLDED = 8

const BREAKING = html`<span class="badge breaking">Breaking</span> `

export function changeCard(note: Note, links: Links): Html {
  const { change, id, heading, text, examples, statements, endpoints } = note
  // When every statement breaks, the change's own mark says it all.
  const mixed = statements.some(({ breaking }) => !breaking)
  const rows = (some: readonly Statement[]): Html =>
    html`<ul class="entries">${some.map((statement) => statementRow(statement, mixed && statement.breaking))}</ul>`
  // What an example has shown is spelled out only on request.
  const isShown = ({ entries, subjects }: Statement): boolean =>
    subjects.length === 0 && entries.some((entry) => examples.some((example) => shows(example, entry)))
  const shown = statements.filter(isShown)
  const footer = [
    endpoints.length > 0 &&
      html`<div class="affects"><h4>Affects</h4><div>${endpointList(endpoints, links)}</div></div>`,
    shown.length > 0 && html`<details class="in-words"><summary>Details</summary>${rows(shown)}</details>`,
  ]
  return html`<article class="change" id="${id}">
    <header>
      <h3><a class="permalink" href="#${id}">${renderLabel(heading)}</a></h3>
      ${marks(change)}
    </header>
    ${text && html`<div class="prose">${renderMarkdown(text)}</div>`}
    ${examples.map(exampleFigure)}
    ${folded(
      statements.filter((statement) => !shown.includes(statement)),
      'difference',
      rows,
    )}
    ${footer.some(Boolean) && html`<footer>${footer}</footer>`}
  </article>`
}

export function marks(change: ChangelogChange): Content {
  return [
    change.breaking && BREAKING,
    change.sideEffects &&
      html`<span class="badge side-effects" title="The API behaves differently, in a way that no schema shows">Side effects</span>`,
  ]
}

export function endpointList(endpoints: readonly NoteEndpoint[], links: Links): Content {
  const item = ({ method, path, version }: NoteEndpoint): Html => {
    const label = html`<b class="method" data-method="${method}">${method}</b> ${path}`
    const href = version && links.toReference({ version, endpoint: `${method} ${path}` })
    return html`<li>${href ? html`<a href="${href}">${label}</a>` : label}</li>`
  }
  return folded(endpoints, 'endpoint', (some) => html`<ul class="endpoints">${some.map(item)}</ul>`)
}

function folded<Item>(items: readonly Item[], noun: string, list: (some: readonly Item[]) => Html): Content {
  if (items.length <= UNFOLDED + 2) return items.length > 0 && list(items)
  const rest = items.slice(UNFOLDED)
  return html`${list(items.slice(0, UNFOLDED))}
    <details><summary>${count(rest.length, `more ${noun}`)}</summary>${list(rest)}</details>`
}

function statementRow(statement: Statement, marked: boolean): Html {
  const verb = statement.kind.split('.').at(-1) as string
  return html`<li>
    <span class="verb ${verb}">${capitalize(verb)}</span>
    <div class="detail">${statementText(statement)}</div>
    ${marked && BREAKING}
  </li>`
}

export function statementText({ message: text, type, subjects }: Statement): Content {
  const names = subjects.map((subject) => html`<code>${withBraces(subject)}</code> `)
  return [
    message(text),
    type && html` <span class="type">${type}</span>`,
    names.length > 0 && html`<details><summary>Which ones</summary>${names}</details>`,
  ]
}
