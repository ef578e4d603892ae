import { type Html, html } from '../html.js'
import type { Place } from '../options.js'
import { layout, type Site, statusBadge } from './layout.js'

/** For a reader whose address names no version: why, and a link to the same page at each version there is. */
export function refusalPage(site: Site, place: Place, { message, code }: { message: string; code: string }): Html {
  const items = site.versions.map((version) => {
    const href = site.links.to(place, { [place === 'changelog' ? 'since' : 'version']: version.value })
    return html`<li><a href="${href}">${version.value}</a> ${statusBadge(version)}</li>`
  })
  // The list below takes the place of the one that ends the message.
  const cause = message.replace(/\. [^."]* one of: [^"]*$/, '. Choose one of these.')
  const body = html`<main id="content" class="refusal">
    <p class="quiet"><code>${code}</code></p>
    <h1>No such version</h1>
    <p class="lede">${cause}</p>
    <ul>${items}</ul>
  </main>`
  return layout(site, { place, title: 'No such version', body })
}
