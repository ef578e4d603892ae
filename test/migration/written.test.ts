import { schema } from 'fastify-api-versions'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { answer, bundle, V1 } from '../support/app.js'
import { integer, named, object, ref, text } from '../support/schemas.js'
import { expectTrips } from '../support/trips.js'

const rename = schema('Row').field('name').had({ name: 'login' })

class Decimal {
  constructor(digits) {
    this.digits = digits
  }
  toString() {
    return this.digits
  }
}

describe('a response and migrate write alike', () => {
  const both = async (type, value, instruction = rename) => {
    const Row = named('Row', object({ name: text, value: type }))
    const written = [
      await answer([[instruction]], Row, { value }),
      bundle([[instruction]]).migrate(Row, { value }, { to: V1 }),
    ]
    return written.map((each) => each.value)
  }

  it.each([
    ['date', 'Asia/Tokyo', '2024-03-11'],
    ['date', 'America/Los_Angeles', '2024-03-10'],
    ['date-time', 'Asia/Tokyo', '2024-03-10T20:30:00.000Z'],
    [undefined, 'Asia/Tokyo', '2024-03-10T20:30:00.000Z'],
  ])('a Date with the format %s in %s', async (format, zone, expected) => {
    vi.stubEnv('TZ', zone)
    onTestFinished(() => vi.unstubAllEnvs())
    expect(await both({ ...text, format }, new Date('2024-03-10T20:30:00Z'))).toEqual([expected, expected])
  })

  it('a Date as a time of day', async () => {
    expect(await both({ ...text, format: 'time' }, new Date(2024, 2, 10, 7, 5, 9))).toEqual(['07:05:09', '07:05:09'])
  })

  it.each([
    ['a BigInt as text', text, 12345678901234567890n, '12345678901234567890'],
    ['a number as text', text, 5, '5'],
    ['digits as an integer', integer, '42', 42],
    ['an id as text', text, new Decimal('1.50'), '1.50'],
    ['a decimal as a number', { type: 'number' }, new Decimal('1.50'), 1.5],
    ['a 1 as a boolean', { type: 'boolean' }, 1, true],
  ])('%s', async (_name, type, value, expected) => {
    expect(await both(type, value)).toEqual([expected, expected])
  })

  it.each([
    [3n, { type: 'integer', enum: [1, 2, 3] }, 3, 2],
    ['3', { type: 'integer', enum: [1, 2, 3] }, 3, 2],
    [3, { type: 'string', enum: ['2', '3'] }, '3', '2'],
    [new Decimal('new'), { type: 'string', enum: ['old', 'new'] }, 'new', 'old'],
  ])('a new member that is given as %s', async (value, type, member, as) => {
    expect(await both(type, value, schema('Row').field('value').member(member).didntExist({ as }))).toEqual([as, as])
  })
})

it.each(['constructor', 'valueOf', 'toString'])(
  'serves an old field named %s, behind a reference and in a base',
  async (name) => {
    const Car = named('Car', object({ maker: text }))
    const instructions = [schema('Car').field('maker').had({ name })]
    const values = { old: { [name]: 'Fiat' }, head: { maker: 'Fiat' } }
    await expectTrips([Car], instructions, values)
    await expectTrips([named('Van', { allOf: [ref('Car'), object({ load: integer })] }), Car], instructions, values)
  },
)
