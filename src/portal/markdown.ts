import MarkdownIt from 'markdown-it'
import { code } from '../history/edit/editor.js'
import { Html } from './html.js'
import { spansOf } from './wording.js'

const renderer = new MarkdownIt({ html: false })
const permissive = new MarkdownIt({ html: true })

// A description sits under the headings of its page, version and change.
renderer.core.ruler.push('demote_headings', ({ tokens }) => {
  for (const token of tokens) {
    if (token.type.startsWith('heading_')) token.tag = `h${Math.min(6, Number(token.tag.slice(1)) + 3)}`
  }
})

const CODE_OR_TAG = /\\.|(?<!`)(`+)(?!`)[\s\S]*?(?<!`)\1(?!`)|<(?!https?:\/\/[^\s<>]*>)/g
/** A full stop before a capital or code, outside code, brackets and emphasis, and not that of "e.g.". */
const SENTENCE_END =
  /(`+).+?\1|\[[^\]]*\]|\([^)]*\)|(\*\*?|\b__?)(?=\S).+?\2|(?<!\b(?:e\.g|i\.e|vs))(?<stop>[.!?])(?=\s+[\p{Lu}`*[])/gsu

/** Markdown as HTML. HTML inside it is shown as text, and `javascript:` links are not links. */
export function renderMarkdown(text: string): Html {
  return new Html(renderer.render(dedent(text)))
}

/** One line of Markdown as the text of a link, which can hold no other. */
export function renderLabel(text: string): Html {
  const tokens = renderer.parseInline(text, {}).flatMap(({ children }) => children ?? [])
  const inline = tokens.filter(({ type }) => !type.startsWith('link_'))
  return new Html(renderer.renderer.renderInline(inline, renderer.options, {}))
}

/** The first sentence, on one line, and the rest. Nothing, if the text begins with something else than a paragraph. */
export function firstSentence(text: string): { sentence: string; rest: string } | undefined {
  const source = dedent(text)
  const [open, inline] = renderer.parse(source, {})
  if (open?.type !== 'paragraph_open' || open.map?.[0] !== 0 || !inline) return undefined
  const paragraph = inline.content
  const end = [...paragraph.matchAll(SENTENCE_END)].find((match) => match.groups?.stop)
  const length = end ? end.index + 1 : paragraph.length
  const sentence = paragraph.slice(0, length).replace(/\s*\n\s*/g, ' ')
  // A link in a heading cannot be followed, so its sentence stays in the text too.
  if (renderer.renderInline(sentence) !== renderLabel(sentence).text || /\]\[/.test(sentence))
    return { sentence, rest: source }
  const later = source.split('\n').slice(open.map[1])
  return { sentence, rest: [paragraph.slice(length).trim(), ...later].join('\n').replace(/^\n+/, '') }
}

/** Plain text, in which backticks mark code, as Markdown. */
export function asMarkdown(message: string): string {
  return spansOf(message)
    .map((span) => (span.code ? code(span.text) : escapeMarkdown(span.text)))
    .join('')
}

export function escapeMarkdown(text: string): string {
  return text
    .replace(/[\r\n]+/g, ' ')
    .replace(/[\\`*[\]~]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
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
