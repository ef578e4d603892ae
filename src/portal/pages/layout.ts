import type { ChangelogVersion } from '../../changelog/changelog.js'
import { type Content, type Html, html } from '../html.js'
import type { Links } from '../links.js'
import type { Place } from '../options.js'
import { upgradePath } from '../published.js'
import { capitalize, retirementOf, safeLink } from '../wording.js'

type VersionFacts = Omit<ChangelogVersion, 'changes'>

/** What every page knows. */
export interface Site {
  /** The API's name. */
  title: string
  links: Links
  /** The published versions, newest first. */
  versions: readonly ChangelogVersion[]
  /** The newest released version. */
  latest: string
  format: 'date' | 'string'
}

export interface Page {
  place: Place
  title: string
  /** The version that the other references should open at. */
  version?: string
  head?: Content
  /** Shown at the end of the top bar. */
  tools?: Content
  body: Content
}

const TABS: readonly (readonly [Place, string])[] = [
  ['ui', 'API explorer'],
  ['scalar', 'Reference'],
  ['redoc', 'Reference'],
  ['changelog', 'Changelog'],
]

export function layout({ title, links }: Site, page: Page): Html {
  const feed = links.to('changelogFeed')
  const tabs = TABS.map(([place, label]) => {
    const href = links.to(place, { version: place === 'changelog' ? undefined : page.version })
    const name = place === 'redoc' && links.to('scalar') ? 'ReDoc' : label
    return href && html`<a href="${href}"${place === page.place && html` aria-current="page"`}>${name}</a>`
  })
  return html`<!doctype html>
    <html lang="en" data-page="${page.place}">
    <head>
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>${page.title} · ${title}</title>
      <link rel="icon" type="image/svg+xml" href="${links.asset('icon.svg')}">
      ${feed && html`<link rel="alternate" type="application/atom+xml" title="${title} changelog" href="${feed}">`}
      ${page.head}
      <link rel="stylesheet" href="${links.asset('portal.css')}">
      ${page.place === 'changelog' && html`<link rel="stylesheet" href="${links.asset('changelog.css')}">`}
    </head>
    <body>
      <a class="skip" href="#content">Skip to content</a>
      <header class="bar"><div class="bar-inner">
        <span class="brand"><img src="${links.asset('icon.svg')}" alt="" width="24" height="24">${title}</span>
        <nav class="tabs" aria-label="Pages">${tabs}</nav>
        ${page.tools}
      </div></header>
      ${page.body}
    </body>
    </html>
  `
}

/** Whether a newer release exists. */
export function isBehind({ versions, latest }: Site, version: string): boolean {
  return upgradePath(versions, version, latest).length > 0
}

export function statusBadge({ status }: VersionFacts): Html {
  return html`<span class="badge ${status}">${capitalize(status)}</span>`
}

export function versionOptions(versions: readonly ChangelogVersion[], selected?: string): Html[] {
  return versions.map(({ value, status }) => {
    const label = status === 'supported' ? value : `${value} (${status})`
    return html`<option value="${value}"${value === selected && html` selected`}>${label}</option>`
  })
}

/** When a version ends and where to read on, between `lead` and `more`. Nothing, if no end is in sight. */
export function retirementNotice(version: VersionFacts, lead?: string, more?: Content): Content {
  const dates = retirementOf(version)
  const link = safeLink(version.link)
  if (dates === '' && link === undefined) return undefined
  return html`<p class="notice ${version.status}">
    ${lead && html`<b>${lead}</b>`} ${dates} ${link && html`<a href="${link}">How to upgrade</a>.`} ${more}
  </p>`
}
