import { type Content, type Html, html } from '../html.js'
import type { Links } from '../links.js'
import { type Filter, isFiltered, isSameName } from '../notes/filter.js'
import type { Note } from '../notes/note.js'
import { count } from '../wording.js'
import type { Site } from './layout.js'
import type { Listing } from './timeline.js'

/** A plain form, so that the address holds the filter. It offers what occurs in the changes that it narrows. */
export function filterForm({ links }: Site, listing: Listing): Content {
  const { all, filter, since } = listing
  const notes = all.flatMap((version) => version.notes)
  if (notes.length === 0) return undefined
  const offered = (namesOf: (note: Note) => string[]): string[] => [...new Set(notes.flatMap(namesOf))]
  const pathFirst = (label: string): string => label.split(' ').toReversed().join(' ')
  const endpoints = offered((note) => note.endpoints.map(({ labels }) => labels[0] as string))
  const resources = { Groups: offered((note) => note.groups).sort(), Objects: offered((note) => note.schemas).sort() }
  return html`<form class="filter-form" role="search" action="${links.to('changelog')}">
    ${since && html`<input type="hidden" name="since" value="${since}">`}
    <input type="search" name="q" value="${filter.q}" placeholder="Search changes" aria-label="Search changes">
    ${select(filter, 'resource', 'Resource', resources)}
    ${select(filter, 'endpoint', 'Endpoint', { '': endpoints.sort((a, b) => (pathFirst(a) < pathFirst(b) ? -1 : 1)) })}
    <button>Filter</button>
  </form>
  ${isFiltered(filter) && outcome(links, listing, notes)}`
}

function outcome(links: Links, { versions, filter, since }: Listing, notes: readonly Note[]): Html {
  const found = new Set(versions.flatMap((version) => version.notes))
  // Nothing tells which endpoints a side effect reaches, so a reader must not take its absence for an all-clear.
  const unplaced =
    filter.endpoint || filter.resource ? notes.filter((note) => note.change.sideEffects && !found.has(note)) : []
  const guide = links.to('changelog', { since, q: 'side effects' })
  return html`<p class="found" role="status">
    ${found.size === 0 ? 'No change matches.' : `Showing ${found.size} of ${count(notes.length, 'change')}.`}
    ${unplaced.length > 0 && html`<a href="${guide}">${count(unplaced.length, 'change')} with side effects</a> may apply too.`}
    <a href="${links.to('changelog', { since })}">Clear the filter</a>
  </p>`
}

function select(filter: Filter, name: keyof Filter, label: string, groups: Record<string, string[]>): Content {
  const wanted = filter[name]
  const values = Object.values(groups).flat()
  if (values.length === 0 && wanted === undefined) return undefined
  const chosen = values.find((value) => value === wanted) ?? values.find((value) => isSameName(value, wanted ?? ''))
  const option = (value: string): Html =>
    html`<option value="${value}"${value === (chosen ?? wanted) && html` selected`}>${value}</option>`
  const options = Object.entries(groups).map(([group, some]) =>
    group && some.length > 0 ? html`<optgroup label="${group}">${some.map(option)}</optgroup>` : some.map(option),
  )
  // An address may name what the list lacks, such as an endpoint's old path.
  return html`<select name="${name}" aria-label="${label}">
    <option value="">All ${name}s</option>${wanted !== undefined && chosen === undefined && option(wanted)}${options}
  </select>`
}
