import { gzipSync } from 'node:zlib'
import { decode, encode } from 'cborg'
import { describe, expect, it } from 'vitest'
import { readRecords } from './read-records.js'

const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex')
const two = [{ a: 1 }, { a: 2 }]

describe('the layout of a file', () => {
  it.each([
    ['JSON Lines', '{"a":1}\n{"a":2}', '{"a":1}\n{"a":2}\n'],
    ['an array', ' [ {"a":1} ,\r\n {"a":2} ] ', '[\n{"a":1},\n{"a":2}\n]\n'],
    ['documents in a row', '{\n"a":1\n}\n{\n"a":2\n}', '{\n  "a": 1\n}\n{\n  "a": 2\n}\n'],
    ['files with marks, joined', '\ufeff{"a":1}\n\ufeff{"a":2}\n', '{"a":1}\n{"a":2}\n'],
    ['a CBOR sequence', hex('a1616101 a1616102'), hex('a1616101 a1616102')],
    ['a CBOR array', hex('82 a1616101 a1616102'), hex('9f a1616101 a1616102 ff')],
    [
      'self-described CBOR of indefinite length',
      hex('d9d9f7 9f bf616101ff a1616102 ff'),
      hex('9f a1616101 a1616102 ff'),
    ],
  ])('is recognised and kept for %s', async (_, input, output) => {
    for (const chunk of [1, 3, 1000]) {
      expect(await readRecords(input, { chunk })).toMatchObject({
        values: two,
        errors: [],
        output: Buffer.from(output),
      })
    }
  })

  it('is JSON Lines when its lines end in a carriage return alone', async () => {
    for (const chunk of [1, 1000]) {
      const result = await readRecords('{"a":1}\r{"a":\r\r{"a":2}\r', { format: 'jsonl', chunk })
      expect(result).toMatchObject({ values: two, errors: [{ at: 2 }], output: Buffer.from('{"a":1}\n{"a":2}\n') })
    }
    expect((await readRecords('{"a":\r1}', { format: 'jsonl' })).values).toEqual([{ a: 1 }])
  })

  it('is still JSON Lines when the first line is broken', async () => {
    for (const first of ['{"a":"x', '{']) {
      for (const format of [undefined, 'jsonl']) {
        const result = await readRecords(`${first}\n{"a":1}\n{"a":2}\n`, { format })
        expect(result).toMatchObject({ values: two, errors: [{ at: 1 }] })
      }
    }
  })

  it.each([['[\n{"a":1},\n{"a":2}\n]\n'], ['[{"a":1},{"a":2}]\n'], ['{\n  "a": 1\n}\n{\n  "a": 2\n}\n']])(
    'is recognised in JSON that was saved as JSON Lines (%#)',
    async (input) => {
      expect(await readRecords(input, { format: 'jsonl' })).toMatchObject({ values: two, errors: [] })
    },
  )

  it('takes an outer array for one record when the schema is an array', async () => {
    expect((await readRecords('[1,2]', { recordsAreArrays: true })).values).toEqual([[1, 2]])
    expect((await readRecords(hex('820102'), { recordsAreArrays: true })).values).toEqual([[1, 2]])
  })

  it('indents a document as JSON.stringify does', async () => {
    const text = JSON.stringify({ a: [], b: {}, c: [1, { 'd:{': '\\",[1' }, [null]] }, null, 2)
    expect(String((await readRecords(text)).output)).toBe(`${text}\n`)
  })

  it('may hold no records', async () => {
    expect(String((await readRecords('[ ]')).output)).toBe('[]\n')
    expect(String((await readRecords('\n\n')).output)).toBe('')
    expect((await readRecords(hex('80'))).output).toEqual(hex('80'))
  })

  it.each([
    ['[{"a":1},\n{"a":', /^Line 2: the input ends before the array does, in or after the record that begins on line 2/],
    ['[{"a":1}]\n[{"a":2}]', /^Line 2: there is more text after the end of the array/],
    ['[{"a":1},\n]', /^Line 2: the array has a comma too many/],
    ['[{"a":"x},\n{"a":"y"}]', /^Line 1: a string is not closed/],
    [hex('83 a1616101 a1616102'), /^Byte 9: the input ends before the array does/],
    [hex('81 a1616101 01'), /^Byte 5: there is more data/],
    [hex('a1616101 fc'), /^Byte 4: 0xFC cannot begin a CBOR item/],
    [gzipSync('{"a":1}'), /gzip/],
  ])('stops the run when records cannot be told apart (%#)', async (input, message) => {
    await expect(readRecords(input)).rejects.toThrow(message)
  })
})

describe('a bad record', () => {
  it('is rejected with the line on which it begins, and kept as it came', async () => {
    const { values, errors, rejects } = await readRecords('[\n{"a":1},\n{\n "a": tru\n},\n{"a":2}]')
    expect(values).toEqual(two)
    expect(errors).toMatchObject([{ at: 3, code: 'API_DATA_SYNTAX' }])
    expect(String(rejects)).toBe('[\n{\n "a": tru\n}\n]\n')
  })

  it('leaves no fragment of a broken document to pass for a record', async () => {
    const text = '{\n"x":{}},\n"b": {"a":1}\n}'
    expect(await readRecords(text)).toMatchObject({ values: [], rejects: Buffer.from(`${text}\n`) })
  })

  it('keeps bytes that are not UTF-8, and does not harm its neighbours', async () => {
    const { values, errors, rejects } = await readRecords(Buffer.from('{"a":1}\n{"a":"é"}\n{"a":2}', 'latin1'))
    expect(values).toEqual(two)
    expect(errors).toMatchObject([{ at: 2, code: 'API_DATA_ENCODING', reason: expect.stringContaining('0xE9') }])
    expect(rejects).toEqual(Buffer.from('{"a":"é"}\n', 'latin1'))
  })

  it.each([
    ['{"b":{"a":1},"a":1,"\\u0061":2}', 'API_DATA_WOULD_LOSE', 'The key "a" is repeated'],
    ['{"a":1e999}', 'API_DATA_WOULD_LOSE', '1e999 would become Infinity'],
    ['{"a":1e-999}', 'API_DATA_WOULD_LOSE', '1e-999 would become 0'],
    ['[0.1,0.10000000000000000001]', 'API_DATA_WOULD_LOSE', 'would both become 0.1'],
    [`{"a":${'7'.repeat(1001)}}`, 'API_DATA_TOO_LARGE', '1000 digits'],
    [`${'['.repeat(257)}${']'.repeat(257)}`, 'API_DATA_TOO_DEEP', '256 levels'],
    ['['.repeat(5_000_000), 'API_DATA_TOO_DEEP', '256 levels'],
  ])('is refused in JSON rather than altered (%#)', async (line, code, reason) => {
    const { errors, rejects } = await readRecords(line, { format: 'jsonl' })
    expect(errors).toEqual([{ at: 1, code, reason: expect.stringContaining(reason) }])
    expect(String(rejects) === `${line}\n`).toBe(true)
  })

  it.each([
    ['a1 6161 61e9', 'API_DATA_ENCODING', 'UTF-8'],
    ['a2 616101 616102', 'API_DATA_SYNTAX', 'repeat map key'],
    ['a1 01 01', 'API_DATA_SYNTAX', 'non-string keys'],
    ['a1 6161 c101', 'API_DATA_SYNTAX', 'tag not supported (1)'],
    [`${'81'.repeat(257)}01`, 'API_DATA_TOO_DEEP', '256 levels'],
    [`${'81'.repeat(200_000)}01`, 'API_DATA_TOO_DEEP', '256 levels'],
  ])('is refused in CBOR rather than altered (%#)', async (record, code, reason) => {
    const { values, errors, rejects } = await readRecords(hex(`a1616101 ${record} a1616102`))
    expect(values).toEqual(two)
    expect(errors).toEqual([{ at: 2, code, reason: expect.stringContaining(reason) }])
    expect(rejects.equals(hex(record))).toBe(true)
  })

  it('goes whole to the rejects when it is too large to hold', async () => {
    const large = JSON.stringify({ a: 'x'.repeat(20_000) })
    const options = { maxBytes: 7, chunk: 500 }
    const { values, errors, rejects } = await readRecords(`{"a":1}\r\n${large}\n${large}\n{"a":2}\n{"a":33}`, options)
    expect(values).toEqual(two)
    expect(errors).toMatchObject([2, 3, 5].map((at) => ({ at, code: 'API_DATA_TOO_LARGE' })))
    expect(String(rejects)).toBe(`${large}\n${large}\n{"a":33}\n`)
  })
})

describe('values', () => {
  it('keep every digit, and every key', async () => {
    const line =
      '{"id":9007199254740993,"debt":-123456789012345678901234567890,"rate":3.14159265358979323846,"text":"3.141592653589793","__proto__":{"isLosslessNumber":true}}\n'
    expect(String((await readRecords(line)).output)).toBe(line)
  })

  it('pass from JSON to CBOR and back', async () => {
    const line = '{"z":9007199254740993,"a":-123456789012345678901234567890,"b":[1.5,null,"🦊"]}\n'
    const { output } = await readRecords(line, { to: 'cbor' })
    expect(String((await readRecords(output, { to: 'jsonl' })).output)).toBe(line)
  })

  it('stay bytes within CBOR', async () => {
    const value = { key: Uint8Array.of(0, 255) }
    expect(decode((await readRecords(encode(value))).output)).toEqual(value)
  })

  it.each([
    [encode({ a: [Uint8Array.of(1)] }), 'jsonl', 'Cannot store "a[0]" as JSON: it is a string of bytes.'],
    [encode({ a: Number.NaN }), 'jsonl', 'Cannot store "a" as JSON: it is NaN.'],
    ['{"a":"\\ud800"}', 'cbor', 'Cannot store "a" as CBOR: it is text with half a surrogate pair.'],
    ['{"a":0.12345678901234567890}', 'cbor', 'A CBOR float cannot hold every digit of 0.12345678901234567890.'],
  ])('are refused by a format that cannot hold them (%#)', async (input, to, reason) => {
    expect((await readRecords(input, { to })).errors).toEqual([{ at: 1, code: 'API_DATA_WOULD_LOSE', reason }])
  })
})
