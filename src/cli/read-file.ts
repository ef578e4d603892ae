import { readFileSync } from 'node:fs'
import { decodeText } from '../data/decode.js'
import { messageOf } from '../data/errors.js'
import { fileError, UsageError } from './usage-error.js'

/** A text file as if it had been saved in UTF-8 with LF and no byte-order mark. `-` is standard input. */
export function readText(file: string): string {
  try {
    return decodeText(readFileSync(file === '-' ? 0 : file)).replace(/\r\n?/g, '\n')
  } catch (cause) {
    throw fileError('read', file, cause)
  }
}

export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text)
  } catch (cause) {
    // V8 gives an offset, or else quotes the text around the fault, line breaks and all.
    const reason = messageOf(cause)
      .replace(/(?: in JSON)? at position (\d+).*/s, (_, at) => ` on line ${lineAt(text, Number(at))}`)
      .replace(/ is not valid JSON$/, '')
      .replace(/[\s\p{Cc}]+/gu, ' ')
    throw new UsageError(`${file} is not valid JSON: ${reason}.`, { cause })
  }
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length
}
