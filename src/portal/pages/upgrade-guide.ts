import type { ChangelogVersion } from '../../changelog/changelog.js'
import type { VersionSource } from '../../plugin/version/sources.js'
import { type Html, html } from '../html.js'
import { spelledIn } from '../wording.js'
import { filterForm } from './filter-form.js'
import { layout, retirementNotice, type Site } from './layout.js'
import { contents, type Listing, release, upgradeForm } from './timeline.js'

/** What one client must do to reach the newest release, oldest step first. */
export function upgradeGuidePage(site: Site, listing: Listing, sources: readonly VersionSource[]): Html {
  const { latest, links } = site
  const since = site.versions.find(({ value }) => value === listing.since) as ChangelogVersion
  const steps = listing.versions
  const isCurrent = listing.all.length === 0
  const title = isCurrent ? 'You are up to date' : `Upgrade from ${since.value} to ${latest}`
  const guide = isCurrent
    ? html`<h1>${title}</h1>
          <p class="lede">No release is newer than ${since.value}, so there is nothing to change.</p>`
    : html`<h1>Upgrade from <span>${since.value}</span> to <span>${latest}</span></h1>
          <p class="lede">What changes for you, oldest first. Go one version at a time, or all at once.</p>
          ${totals(listing)}`
  const body = html`<div class="columns">
    <main id="content">
      <div class="intro">
        <a class="back" href="${links.to('changelog')}">← Full changelog</a>
        ${guide}
        ${retirementNotice(since, `You are on ${since.value}.`)}
        ${upgradeForm(site, listing)}
      </div>
      ${filterForm(site, listing)}
      <div class="timeline">
        ${steps.map((version, index) => release(site, version, index + 1))}
        ${!isCurrent && lastStep(latest, sources)}
      </div>
    </main>
    ${contents(site, listing)}
  </div>`
  return layout(site, { place: 'changelog', title, body })
}

function totals({ all, versions }: Listing): Html {
  const notes = versions.flatMap((version) => version.notes)
  const changes = notes.map((note) => note.change)
  const endpoints = notes.flatMap((note) => note.endpoints).map(({ labels }) => labels[0])
  const figures = {
    'Versions ahead': all.length,
    'Breaking changes': changes.filter((change) => change.breaking).length,
    'With side effects': changes.filter((change) => change.sideEffects).length,
    'Endpoints affected': new Set(endpoints).size,
  }
  const items = Object.entries(figures).map(([label, figure]) => html`<div><dt>${label}</dt><dd>${figure}</dd></div>`)
  return html`<dl class="totals">${items}</dl>`
}

function lastStep(latest: string, sources: readonly VersionSource[]): Html {
  const howToSend = sources.map((source) => spelledIn(source, latest))
  const ways = howToSend.length > 1 ? 'in one of these ways' : 'like this'
  return html`<section class="release current" data-step="✓">
    <header><h2>Switch over</h2></header>
    <div class="prose">
      <p>Once your code is ready, ask for ${latest} in each request${howToSend.length > 0 ? `, ${ways}:` : '.'}</p>
      ${howToSend.map((line) => html`<pre><code>${line}</code></pre>`)}
    </div>
  </section>`
}
