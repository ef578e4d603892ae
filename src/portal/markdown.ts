import MarkdownIt from 'markdown-it'
import { Html } from './html.js'

const renderer = new MarkdownIt({ html: false })
const permissive = new MarkdownIt({ html: true })

// A description sits under the headings of its page, version and change.
renderer.core.ruler.push('demote_headings', ({ tokens }) => {
  for (const token of tokens) {
    if (token.type.startsWith('heading_')) token.tag = `h${Math.min(6, Number(token.tag.slice(1)) + 3)}`
  }
})

const CODE_OR_TAG = /\\.|(?<!`)(`+)(?!`)[\s\S]*?(?<!`)\1(?!`)|<(?!https?:\/\/[^\s<>]*>)/g

/** Markdown as HTML. HTML inside it is shown as text, and `javascript:` links are not links. */
export function renderMarkdown(text: string): Html {
  return new Html(renderer.render(dedent(text)))
}

/** Markdown that stays Markdown, and in which no other renderer will find HTML. */
export function inertMarkdown(text: string): string {
  const source = dedent(text)
  if (!holdsHtml(source)) return source
  const outsideCode = source.replace(CODE_OR_TAG, (match) => (match === '<' ? '&lt;' : match))
  return holdsHtml(outsideCode) ? source.replaceAll('<', '&lt;') : outsideCode
}

function holdsHtml(text: string): boolean {
  return permissive
    .parse(text, {})
    .flatMap((token) => [token, ...(token.children ?? [])])
    .some((token) => token.type.startsWith('html_'))
}

/** A template literal carries the indentation of the class around it, which Markdown would take for code. */
function dedent(text: string): string {
  const [first = '', ...rest] = text.trimEnd().split(/\r?\n/)
  const indent = Math.min(...rest.filter((line) => line.trim() !== '').map((line) => line.search(/\S/)))
  return [first, ...rest.map((line) => line.slice(indent))].join('\n').trim()
}
