import { type Html, html } from '../html.js'
import { layout, type Site } from './layout.js'
import { contents, release, upgradeForm } from './timeline.js'

export function changelogPage(site: Site): Html {
  const body = html`<div class="columns">
    <main id="content">
      <div class="intro">
        <h1>Changelog</h1>
        <p class="lede">What changed in each version of ${site.title}. The newest release is
          <a href="#${site.latest}">${site.latest}</a>, and a change reaches you only when you move to its version.</p>
        ${upgradeForm(site)}
      </div>
      <div class="timeline">${site.versions.map((version) => release(site, version))}</div>
    </main>
    ${contents(site, site.versions)}
  </div>`
  return layout(site, { place: 'changelog', title: 'Changelog', body })
}
