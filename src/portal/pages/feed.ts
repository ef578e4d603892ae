import { createHash } from 'node:crypto'
import { unifiedDiff } from '../../changelog/examples/example.js'
import { type Html, html } from '../html.js'
import type { Links } from '../links.js'
import { renderLabel, renderMarkdown } from '../markdown.js'
import type { Note, NotedVersion } from '../notes/note.js'
import { releaseDateOf, retirementOf } from '../wording.js'
import { endpointList, marks, statementText } from './change.js'
import type { Site } from './layout.js'
import { message } from './message.js'

/** An Atom feed with one entry for each version. */
export function changelogFeed({ title, links, format }: Site, versions: readonly NotedVersion[]): Html {
  const page = links.fromRoot('changelog')
  // A label has no date. A made-up one that never moves keeps the order, and no restart announces old news again.
  const times = versions.map(({ value }, index) => {
    const date = releaseDateOf(value, format)
    return new Date(date ?? (versions.length - index) * 1000).toISOString().replace('.000', '')
  })
  const entries = versions.map(
    (version, index) => html`<entry>
      <id>${urn(title, page, version.value)}</id>
      <title>${title} ${version.value}</title>
      <updated>${times[index]}</updated>
      <link rel="alternate" type="text/html" href="${links.to('changelog')}#${version.value}"/>
      <category term="${version.status}"/>
      <content type="html">${content(version, links).text}</content>
    </entry>
    `,
  )
  return html`<?xml version="1.0" encoding="utf-8"?>
    <feed xmlns="http://www.w3.org/2005/Atom">
      <id>${urn(title, page)}</id>
      <title>${title} changelog</title>
      <author><name>${title}</name></author>
      <updated>${times.toSorted().at(-1)}</updated>
      <link rel="self" type="application/atom+xml" href="${links.to('changelogFeed')}"/>
      <link rel="alternate" type="text/html" href="${links.to('changelog')}"/>
      ${entries}
    </feed>
  `
}

function content(version: NotedVersion, links: Links): Html {
  const retirement = retirementOf(version)
  const notes = version.notes.map((note) => summary(note, links))
  return html`${retirement && html`<p>${retirement}</p>`}${renderMarkdown(version.description ?? '')}${notes}`
}

/** A feed reader has no style sheet, so an example is a unified diff. */
function summary({ change, heading, text, examples, statements, endpoints }: Note, links: Links): Html {
  const items = statements.map((statement) => html`<li>${statementText(statement)}</li>`)
  return html`<h3>${renderLabel(heading)}</h3>
    <p>${marks(change)}</p>
    ${renderMarkdown(text)}
    ${examples.map((example) => html`<p>${message(example.label)}:</p><pre>${unifiedDiff(example)}</pre>`)}
    ${items.length > 0 && html`<ul>${items}</ul>`}
    ${endpointList(endpoints, links)}`
}

/** A UUID (version 8) of some names. No host takes part, so every replica and every alias of the host agrees. */
function urn(...names: readonly (string | undefined)[]): string {
  const hex = createHash('sha256').update(JSON.stringify(names)).digest('hex')
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, 'urn:uuid:$1-$2-8$3-8$4-$5')
}
