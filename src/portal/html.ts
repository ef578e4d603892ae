/** Markup that is safe to put on a page. Only `html` and the Markdown renderer make it. */
export class Html {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

export type Content = Html | string | number | false | undefined | readonly Content[]

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
}

/** Neither HTML nor XML has a way to write these. */
const UNWRITABLE = /(?![\t\n\r])\p{Cc}|[\p{Cs}\uFFFE\uFFFF]/gu

/** A template in which every value is text, unless it is `Html` already. It serves for XML too. */
export function html(markup: TemplateStringsArray, ...values: readonly Content[]): Html {
  const parts = markup.map((part) => part.replace(/\n\s+/g, '\n'))
  return new Html(parts.reduce((text, part, index) => text + write(values[index - 1]) + part))
}

function write(value: Content): string {
  if (value === undefined || value === false) return ''
  if (value instanceof Html) return value.text
  if (typeof value === 'object') return value.map(write).join('')
  return String(value)
    .replace(/[&<>"']/g, (sign) => ENTITIES[sign] as string)
    .replace(UNWRITABLE, '\uFFFD')
}
