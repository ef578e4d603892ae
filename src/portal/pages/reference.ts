import { ALL } from '../../openapi/document.js'
import { acceptFor, soleAccept } from '../../openapi/version-parameter.js'
import type { VersionSource } from '../../plugin/version/sources.js'
import type { OperationPlace } from '../find-operation.js'
import { type Content, type Html, html } from '../html.js'
import type { Viewer } from '../viewer-files.js'
import { spelledIn } from '../wording.js'
import { layout, retirementNotice, type Site, versionOptions } from './layout.js'

export interface Reference {
  viewer: Viewer
  /** A version's value, or `all`. */
  version: string
  /** Whether there is a combined document to offer. */
  combined: boolean
  sources: readonly VersionSource[]
  /** The one to open at. */
  operation?: OperationPlace
  uiConfig?: Record<string, unknown>
}

const VIEWERS = {
  ui: { title: 'API explorer', library: 'swagger-ui-bundle.js', script: 'start-swagger-ui.js' },
  redoc: { title: 'Reference', library: 'redoc.standalone.js', script: 'start-redoc.js' },
  scalar: { title: 'Reference', library: 'standalone.js', script: 'start-scalar.js' },
} as const

/** A viewer on one version's document. Settings travel in attributes, as a strict policy bars inline scripts. */
export function referencePage(site: Site, reference: Reference): Html {
  const { viewer, version, combined, sources, operation, uiConfig = {} } = reference
  const { links } = site
  const { title, library, script } = VIEWERS[viewer]
  const document = links.to('openapi', { version })
  const head = [
    viewer === 'ui' && html`<link rel="stylesheet" href="${links.asset('swagger-ui.css')}">`,
    ['picker.js', library, script].map((file) => html`<script defer src="${links.asset(file)}"></script>`),
  ]
  const tools = html`<form class="picker" action="${links.to(viewer)}">
    <label for="version">Version</label>
    <select id="version" name="version" autocomplete="off">
      ${versionOptions(site.versions, version)}
      ${combined && html`<option value="${ALL}"${version === ALL && html` selected`}>All versions</option>`}
    </select>
    <noscript><button>Show</button></noscript>
  </form>`
  const source = version === ALL ? undefined : soleAccept(sources)
  const accept = source && acceptFor(source, version)
  // Swagger UI's operations leave the version out of their forms.
  const sent = viewer === 'ui' && version !== ALL && sources.find(({ kind }) => kind === 'header' || kind === 'query')
  const settings = html` data-config="${JSON.stringify(uiConfig)}"`
  const body = html`<main id="content">
    <div class="banner">
      ${standing(site, version)}
      ${sent && html`<p class="sending">Requests from this page name their version with <code>${spelledIn(sent, version)}</code></p>`}
      <noscript><p class="notice">This page needs JavaScript. The same content is in
        <a href="${document}">the OpenAPI document</a>.</p></noscript>
    </div>
    <div id="viewer" data-document="${document}" data-accept="${accept}" data-operation="${JSON.stringify(operation)}"${viewer === 'ui' && settings}></div>
  </main>`
  return layout(site, { place: viewer, title: `${title} ${version}`, version, head, tools, body })
}

/** Tells a reader who is not looking at the newest release. */
function standing({ versions, latest, links }: Site, value: string): Content {
  const version = versions.find((each) => each.value === value)
  if (version === undefined) return undefined
  if (version.status === 'preview')
    return html`<p class="notice preview">${value} is a preview, and may still change.</p>`
  const lead = `You are reading ${value}.`
  if (value === latest) return retirementNotice(version, lead)
  const guide = links.to('changelog', { since: value })
  const newer = html`The newest release is ${latest}. ${guide && html`<a href="${guide}">See what changed</a>.`}`
  return retirementNotice(version, lead, newer) ?? html`<p class="notice"><b>${lead}</b> ${newer}</p>`
}
