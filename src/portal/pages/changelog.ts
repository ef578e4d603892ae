import { type Html, html } from '../html.js'
import { filterForm } from './filter-form.js'
import { layout, type Site } from './layout.js'
import { contents, type Listing, release, upgradeForm } from './timeline.js'

export function changelogPage(site: Site, listing: Listing): Html {
  const body = html`<div class="columns">
    <main id="content">
      <div class="intro">
        <h1>Changelog</h1>
        <p class="lede">What changed in each version of ${site.title}. The newest release is
          <a href="#${site.latest}">${site.latest}</a>, and a change reaches you only when you move to its version.</p>
        ${upgradeForm(site, listing)}
      </div>
      ${filterForm(site, listing)}
      <div class="timeline">${listing.versions.map((version) => release(site, version))}</div>
    </main>
    ${contents(site, listing)}
  </div>`
  return layout(site, { place: 'changelog', title: 'Changelog', body })
}
