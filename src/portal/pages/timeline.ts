import { type Content, type Html, html } from '../html.js'
import { renderMarkdown } from '../markdown.js'
import type { Filter } from '../notes/filter.js'
import type { NotedVersion } from '../notes/note.js'
import { capitalize, dayOf, releaseDateOf } from '../wording.js'
import { changeCard } from './change.js'
import { isBehind, retirementNotice, type Site, statusBadge, versionOptions } from './layout.js'

/** What a changelog or an upgrade guide holds, in the order of the page. */
export interface Listing {
  /** Where an upgrade guide starts. */
  since: string | undefined
  filter: Filter
  all: readonly NotedVersion[]
  /** What the filter leaves of them. */
  versions: readonly NotedVersion[]
}

/** One version on the timeline, with its changes. */
export function release(site: Site, version: NotedVersion, step?: number): Html {
  const { links, versions } = site
  const { value, description, notes } = version
  const date = releaseDateOf(value, site.format)
  const related = {
    'Upgrade guide': step === undefined && isBehind(site, value) ? links.to('changelog', { since: value }) : undefined,
    Reference: links.toReference({ version: value }),
    OpenAPI: links.to('openapi', { version: value }),
  }
  const nothing = value === versions.at(-1)?.value ? 'The oldest version.' : 'No changes are listed for this version.'
  return html`<section class="release ${version.status}" id="${value}"${step !== undefined && html` data-step="${step}"`}>
    <header>
      <h2><a class="permalink" href="#${value}">${value}</a></h2>
      ${statusBadge(version)}
      ${date && html`<time datetime="${date}">${dayOf(date)}</time>`}
      <span class="related">${linkList(related)}</span>
    </header>
    ${retirementNotice(version)}
    ${description && html`<div class="prose">${renderMarkdown(description)}</div>`}
    ${notes.length > 0 ? notes.map((note) => changeCard(note, links)) : !description && html`<p class="quiet">${nothing}</p>`}
  </section>`
}

/** The side column: the versions on this page, and the same content in other formats. */
export function contents({ links }: Site, { versions, since, filter }: Listing): Html {
  const items = versions.map(({ value, status }) => {
    const label = status !== 'supported' && html` <small>${capitalize(status)}</small>`
    return html`<li><a class="${status}" href="#${value}">${value}${label}</a></li>`
  })
  const formats = {
    'Atom feed': links.to('changelogFeed'),
    Markdown: links.to('changelogMarkdown', { since, ...filter }),
    JSON: links.to('changelogJson', { since, ...filter }),
  }
  return html`<aside class="contents">
    ${items.length > 0 && html`<nav aria-label="Versions"><h2>Versions</h2><ul>${items}</ul></nav>`}
    <nav class="formats" aria-label="Formats"><h2>Follow along</h2>${linkList(formats)}</nav>
  </aside>`
}

export function upgradeForm({ links, versions, latest }: Site, { since, filter }: Listing): Content {
  const older = versions.slice(versions.findIndex(({ value }) => value === latest) + 1)
  if (older.length === 0) return undefined
  const offered = versions.filter((version) => version.value === since || older.includes(version))
  return html`<form class="upgrade" action="${links.to('changelog')}">
    <label for="since">Upgrading from</label>
    <select id="since" name="since">${versionOptions(offered, since)}</select>
    ${Object.entries(filter).map(([name, value]) => value && html`<input type="hidden" name="${name}" value="${value}">`)}
    <button>Show guide</button>
  </form>`
}

function linkList(links: Record<string, string | undefined>): Content {
  return Object.entries(links).map(([label, href]) => href && html`<a href="${href}">${label}</a> `)
}
