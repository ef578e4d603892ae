import type { Style } from '../../../history/messages/styles.js'
import { isRecord } from '../../../schema/schema.js'

export type Kind = 'array' | 'object' | 'scalar'

const DELIMITERS: Partial<Record<Style['style'], string | RegExp>> = {
  spaceDelimited: / |%20/,
  pipeDelimited: /\||%7C/i,
}

/**
 * Reads one text in a style. `decode` undoes what is still escaped in its pieces. A text that is not in the style stays
 * as it is, for the validator to refuse.
 */
export function readDelimited(
  text: string,
  name: string,
  kind: Kind,
  style: Style,
  decode: (piece: string) => string,
): unknown {
  const pieces = piecesOf(text, name, kind, style)
  if (!pieces) return decode(text)
  if (kind !== 'object') return kind === 'array' ? pieces.map(decode) : decode(pieces[0] ?? '')
  const flat = style.explode ? pieces.flatMap((piece) => /^([^=]*)=?(.*)$/s.exec(piece)?.slice(1) ?? []) : pieces
  if (flat.length % 2 === 1) return decode(text)
  const names = flat.filter((_, index) => index % 2 === 0)
  return Object.fromEntries(names.map((key, index) => [decode(key), decode(flat[index * 2 + 1] as string)]))
}

function piecesOf(text: string, name: string, kind: Kind, { style, explode }: Style): string[] | undefined {
  const split = (list: string | undefined, delimiter: string | RegExp): string[] | undefined =>
    list === '' ? [] : kind === 'scalar' && list !== undefined ? [list] : list?.split(delimiter)
  const after = (start: string, whole = text): string | undefined =>
    whole.startsWith(start) ? whole.slice(start.length) : undefined
  if (style === 'label') return split(after('.'), explode ? '.' : ',')
  if (style !== 'matrix') return split(text, DELIMITERS[style] ?? ',')
  if (text === `;${name}`) return []
  if (explode && kind === 'object') return split(after(';'), ';')
  return split(after(`;${name}=`), explode ? `;${name}=` : ',')
}

/** A value as a parameter in a path, before it is escaped. */
export function writeInPath(value: unknown, name: string, { style, explode }: Style): string {
  const pieces = isRecord(value)
    ? Object.entries(value).map((entry) => entry.join(explode ? '=' : ','))
    : [value].flat()
  if (style === 'label') return `.${pieces.join(explode ? '.' : ',')}`
  if (style !== 'matrix') return pieces.join()
  return explode && isRecord(value) ? `;${pieces.join(';')}` : `;${name}=${pieces.join(explode ? `;${name}=` : ',')}`
}
