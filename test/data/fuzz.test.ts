import { readFileSync } from 'node:fs'
import { encode } from 'cborg'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { decodeText } from '../../src/data/decode.js'
import { DataError } from '../../src/data/errors.js'
import { decodeCbor, parse } from '../../src/data/index.js'
import { readRecords } from './read-records.js'
import { shop } from './shop.js'

// Shrinking a damaged file takes minutes, and the seed replays a failure as it is.
const settings = {
  endOnFailure: true,
  seed: Number(process.env.FUZZ_SEED ?? 20_250_601),
  numRuns: Number(process.env.FUZZ_RUNS ?? 500),
}
/** `API_DATA_MIGRATION_FAILED` is not among them: it would be an error that a parser let slip. */
const PARSER_CODES = ['ENCODING', 'SYNTAX', 'TOO_LARGE', 'TOO_DEEP', 'WOULD_LOSE'].map((code) => `API_DATA_${code}`)

const json = fc.jsonValue({ maxDepth: 3, stringUnit: 'binary' })
const records = fc
  .array(fc.dictionary(fc.string({ maxLength: 4 }), json, { maxKeys: 3 }), { minLength: 1, maxLength: 4 })
  .map((values) =>
    JSON.parse(JSON.stringify(values), (_, value) =>
      typeof value === 'number' && Math.abs(value) >= 2 ** 53 ? 0.5 : value,
    ),
  )
const lines = (values) => values.map((value) => JSON.stringify(value)).join('\r\n')
const writers = [
  (values) => Buffer.from(lines(values)),
  (values) => Buffer.from(`\ufeff${lines(values)}`, 'utf16le'),
  (values) => Buffer.from(lines(values), 'utf16le').swap16(),
  (values) => Buffer.from(JSON.stringify(values)),
  (values) => Buffer.from(JSON.stringify(values, null, 1)),
  (values) => Buffer.from(values.map((value) => JSON.stringify(value, null, 1)).join('\n')),
  (values) => Buffer.concat(values.map((value) => encode(value))),
  (values) => Buffer.from(encode(values)),
]
const file = fc.tuple(records, fc.constantFrom(...writers)).map(([values, write]) => ({ values, bytes: write(values) }))

const troublemakers = [
  ...[
    '"',
    '\\',
    '\n',
    ',',
    ':',
    '[',
    ']',
    '{',
    '}',
    'e999',
    '.000000000000000000001',
    '99999999999999999999',
    '\\ud800',
  ],
  ...[
    'ff',
    '9f',
    'bf',
    '7f',
    '5f',
    'c2',
    'c3',
    'd9d9f7',
    '9bffffffffffffffff',
    '7affffffff',
    'f97e00',
    '00',
    'efbbbf',
  ].map((digits) => Buffer.from(digits, 'hex')),
].map((each) => Buffer.from(each))
const edit = fc.tuple(fc.nat(), fc.nat(3), fc.oneof(fc.constantFrom(...troublemakers), fc.uint8Array({ maxLength: 3 })))
const damage = (sound) =>
  fc.tuple(sound, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([bytes, edits]) =>
    edits.reduce((current, [place, cut, insert]) => {
      const at = place % (current.length + 1)
      return Buffer.concat([current.subarray(0, at), insert, current.subarray(at + cut)])
    }, bytes),
  )
const damaged = damage(file.map(({ bytes }) => bytes))
const anyBytes = fc.oneof({ arbitrary: damaged, weight: 5 }, { arbitrary: fc.uint8Array({ maxLength: 60 }), weight: 1 })
const format = fc.constantFrom(undefined, undefined, undefined, 'json', 'jsonl', 'cbor')
const chunk = fc.integer({ min: 1, max: 40 })

async function attempt(bytes, options) {
  try {
    const result = await readRecords(bytes, options)
    for (const { code } of result.errors) expect(PARSER_CODES).toContain(code)
    return result
  } catch (error) {
    if (!(error instanceof DataError)) throw error
    expect(PARSER_CODES).toContain(error.code)
    return 'refused'
  }
}

describe('record files, fuzzed', () => {
  it('reads every sound file, however it arrives', async () => {
    await fc.assert(
      fc.asyncProperty(file, chunk, async ({ values, bytes }, chunk) => {
        const result = await readRecords(bytes, { chunk })
        expect(result).toMatchObject({ errors: [] })
        expect(result.values).toEqual(values)
        expect((await readRecords(result.output)).values).toEqual(values)
      }),
      settings,
    )
  })

  it('answers damage with coded errors only, and the same in chunks of any size', async () => {
    const limits = fc.constantFrom({}, { maxBytes: 30, maxDepth: 2 })
    await fc.assert(
      fc.asyncProperty(anyBytes, format, format, limits, chunk, async (bytes, format, to, limits, chunk) => {
        const options = { format, to, ...limits }
        expect(await attempt(bytes, { ...options, chunk })).toEqual(await attempt(bytes, options))
      }),
      settings,
    )
  })

  it('sends every line of JSON Lines to the output or, byte for byte, to the rejects', async () => {
    await fc.assert(
      fc.asyncProperty(damaged, chunk, async (bytes, chunk) => {
        const input = Buffer.concat([Buffer.from('{}\n\n'), bytes])
        const { values, errors, rejects } = await readRecords(input, { format: 'jsonl', chunk })
        const all = input
          .toString('latin1')
          .split('\n')
          .map((line) => line.replace(/^[ \t\r]+|[ \t\r]+$/g, ''))
        expect(values.length + errors.length).toBe(all.filter(Boolean).length)
        expect(rejects.toString('latin1')).toBe(errors.map(({ at }) => `${all[at - 1]}\n`).join(''))
      }),
      settings,
    )
  })

  it('decodes text or refuses it, and never replaces a byte', () => {
    fc.assert(
      fc.property(anyBytes, (bytes) => {
        let text = ''
        try {
          text = decodeText(bytes)
        } catch (error) {
          expect(error.code).toBe('API_DATA_ENCODING')
          return
        }
        const spellings = [text, `\ufeff${text}`].flatMap((each) => [
          Buffer.from(each),
          Buffer.from(each, 'utf16le'),
          Buffer.from(each, 'utf16le').swap16(),
        ])
        expect(spellings.some((each) => each.equals(bytes))).toBe(true)
      }),
      settings,
    )
  })
})

describe('packed documents, fuzzed', () => {
  const versions = shop()

  it.each([
    ['documents.json', parse],
    ['documents.cbor', decodeCbor],
  ])('open from a damaged %s, or are refused with a coded error', async (name, open) => {
    const sample = readFileSync(new URL(`samples/${name}`, import.meta.url))
    const codes = new Set()
    await fc.assert(
      fc.asyncProperty(damage(fc.constant(sample)), async (bytes) => {
        try {
          await open(versions, bytes)
        } catch (error) {
          if (!(error instanceof DataError)) throw error
          codes.add(error.code)
        }
      }),
      settings,
    )
    // Some damage gets past the parser, so the labels and the data are fuzzed too.
    expect([...codes]).toEqual(expect.arrayContaining(['API_DATA_SYNTAX', 'API_DATA_INVALID']))
  })
})
