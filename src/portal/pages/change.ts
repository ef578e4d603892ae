import type { Endpoint } from '../../changelog/audience.js'
import type { ChangelogChange, ChangelogVersion } from '../../changelog/changelog.js'
import type { Entry } from '../../versions/entry.js'
import { type Content, type Html, html } from '../html.js'
import { renderMarkdown } from '../markdown.js'
import { capitalize, count, showValue, spansOf, titleOf, withBraces } from '../wording.js'

/** A longer list is folded, so that one sweeping change does not bury the next. */
const UNFOLDED = 8

const BREAKING = html`<span class="badge breaking">Breaking</span> `

/** A version's changes. Each permalink comes from the change's name, so it outlasts edits to its neighbours. */
export function changeCards({ value, changes }: ChangelogVersion): Html[] {
  const taken = new Set<string>()
  return changes.map((change) => {
    const wanted = `${value}-${titleOf(change.name).toLowerCase().replaceAll(' ', '-')}`
    let id = wanted
    for (let number = 2; taken.has(id); number++) id = `${wanted}-${number}`
    taken.add(id)
    return changeCard(change, id)
  })
}

function changeCard(change: ChangelogChange, id: string): Html {
  const { endpoints } = change
  // What breaks comes first, so that it is not what gets folded away.
  const entries = change.entries.toSorted((a, b) => Number(b.breaking) - Number(a.breaking))
  // When every entry breaks, the change's own mark says it all.
  const mixed = entries.some((entry) => !entry.breaking)
  const row = (entry: Entry): Html => entryRow(entry, mixed && entry.breaking)
  return html`<article class="change" id="${id}">
    <header>
      <h3><a class="permalink" href="#${id}">${titleOf(change.name)}</a></h3>
      ${marks(change)}
    </header>
    <div class="prose">${renderMarkdown(change.description)}</div>
    ${folded(entries, 'difference', (some) => html`<ul class="entries">${some.map(row)}</ul>`)}
    ${endpoints.length > 0 && html`<footer><h4>Affects</h4><div>${endpointList(endpoints)}</div></footer>`}
  </article>`
}

export function marks(change: ChangelogChange): Content {
  return [
    change.breaking && BREAKING,
    change.sideEffects &&
      html`<span class="badge side-effects" title="The API behaves differently, in a way that no schema shows">Side effects</span>`,
  ]
}

export function endpointList(endpoints: readonly Endpoint[]): Content {
  const item = ({ method, path }: Endpoint): Html =>
    html`<li><b class="method" data-method="${method}">${method}</b>${withBraces(`${method} ${path}`).slice(method.length)}</li>`
  return folded(endpoints, 'endpoint', (some) => html`<ul class="endpoints">${some.map(item)}</ul>`)
}

function folded<Item>(items: readonly Item[], noun: string, list: (some: readonly Item[]) => Html): Content {
  if (items.length <= UNFOLDED + 2) return items.length > 0 && list(items)
  const rest = items.slice(UNFOLDED)
  return html`${list(items.slice(0, UNFOLDED))}
    <details><summary>${count(rest.length, `more ${noun}`)}</summary>${list(rest)}</details>`
}

function entryRow(entry: Entry, marked: boolean): Html {
  const verb = entry.kind.split('.').at(-1) as string
  return html`<li>
    <span class="verb ${verb}">${capitalize(verb)}</span>
    <div class="detail"><span class="message">${message(entry)}</span> ${beforeAndAfter(entry)}</div>
    ${marked && BREAKING}
  </li>`
}

export function message(entry: Entry): Content {
  return spansOf(entry.message).map(({ code, text }) => (code ? html`<code>${text}</code>` : text))
}

function beforeAndAfter({ kind, before, after }: Entry): Content {
  const was = before !== undefined && html`<del>${showValue(before)}</del>`
  const now = after !== undefined && html`<ins>${showValue(after)}</ins>`
  if (was && now) {
    return html`<span class="sides"><span class="unseen">Before:</span> ${was}
      <span aria-hidden="true">→</span> <span class="unseen">After:</span> ${now}</span>`
  }
  const label = /^field\.(?:added|removed)$/.test(kind) ? 'Type' : was ? 'Was' : 'New'
  return (was || now) && html`<span class="sides"><span>${label}</span> ${was || now}</span>`
}
