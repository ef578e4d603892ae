import { describe, expect, it } from 'vitest'
import { decodeText, toUtf8 } from '../../src/data/decode.js'
import { inChunks } from './read-records.js'

const text = '{"name":"Zoë 🦊"}\n{"name":"\ufffd"}\n'
const utf16le = (value) => Buffer.from(value, 'utf16le')

async function streamed(bytes, size) {
  const parts = []
  for await (const part of toUtf8(inChunks(bytes, size))) parts.push(part)
  return Buffer.concat(parts).toString()
}

describe('decoding text', () => {
  it.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE with a mark', utf16le(`\ufeff${text}`)],
    ['UTF-16BE with a mark', utf16le(`\ufeff${text}`).swap16()],
    ['UTF-16LE', utf16le(text)],
    ['UTF-16BE', utf16le(text).swap16()],
  ])('reads %s, whole and in chunks of any size', async (_, bytes) => {
    const before = Buffer.from(bytes)
    expect(decodeText(bytes)).toBe(text)
    for (const size of [1, 2, 3, 5, 1000]) expect(await streamed(bytes, size)).toBe(text)
    expect(bytes).toEqual(before)
  })

  it('reads files shorter than a signature', async () => {
    for (const [bytes, expected] of [
      [[], ''],
      [[0x31], '1'],
      [[0xef, 0xbb, 0xbf], ''],
      [[0xff, 0xfe], ''],
      [[0x31, 0], '1'],
    ]) {
      expect(decodeText(Uint8Array.from(bytes))).toBe(expected)
      expect(await streamed(Buffer.from(bytes), 1)).toBe(expected)
    }
  })

  it('names the line and the byte that is not UTF-8', () => {
    const bytes = Buffer.concat([Buffer.from('"é🦊"\n'), Buffer.from('"café"', 'latin1')])
    expect(() => decodeText(bytes)).toThrow(/^Line 2: byte 0xE9 is not valid UTF-8.*Windows-1252/)
  })

  it.each([
    ['half a surrogate pair', utf16le('\ufeff1\n"\ud83e"'), /^Line 2: 0xD83E is half a surrogate pair/],
    ['a pair cut off by the end', utf16le('\ufeff1\n\n\ud83e'), /^Line 3: 0xD83E/],
    ['an odd number of bytes', utf16le('\ufeff1\n22').subarray(0, -1), /^Line 2: .*middle of a character/],
    ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]), /UTF-32/],
  ])('refuses %s', async (_, bytes, message) => {
    expect(() => decodeText(bytes)).toThrow(message)
    await expect(streamed(bytes, 3)).rejects.toThrow(message)
  })
})
