import { Type } from '@sinclair/typebox'
import { expect } from 'vitest'
import { schema, Version, VersionBundle, VersionChange } from '../../src/core.js'

export const [V1, V2, V3] = ['2024-01-01', '2025-01-01', '2026-01-01']

export const Customer = Type.Object(
  {
    id: Type.Integer(),
    username: Type.String(),
    nickname: Type.Optional(Type.String()),
    balance: Type.Optional(Type.Number()),
    plan: Type.String({ default: 'free' }),
  },
  { $id: 'Customer' },
)
export const Order = Type.Object(
  { buyers: Type.Array(Customer), note: Type.Optional(Type.Unknown()) },
  { $id: 'Order' },
)

export function change(...instructions) {
  return class Change extends VersionChange {
    description = 'A change.'
    instructions = instructions
  }
}

function toCents(dollars) {
  if (dollars < 0) throw new RangeError('Debts are kept elsewhere.')
  return dollars * 100
}

/** V1 has `User { login }`. V2 renames the schema and the field. V3 counts in cents, and adds the nickname. */
export function shop(options = {}) {
  const renames = change(
    schema(Customer).had({ name: 'User' }),
    schema(Customer).field('username').had({ name: 'login' }),
  )
  const cents = change(
    schema(Customer).field('nickname').didntExist(),
    schema(Customer)
      .field('balance')
      .had({ description: 'Dollars.' }, { up: toCents, down: (amount) => amount / 100 }),
  )
  return new VersionBundle({
    versions: [new Version(V3, { changes: [cents] }), new Version(V2, { changes: [renames] }), new Version(V1)],
    schemas: [Order],
    ...options,
  })
}

/** Matches a `DataError`. */
export function refusal(code, message = /./) {
  return { name: 'DataError', code: `API_DATA_${code}`, message: expect.stringMatching(message) }
}

export function thrownBy(work) {
  try {
    work()
  } catch (error) {
    return error
  }
  throw new Error('Nothing was thrown.')
}

export async function collect(items) {
  const all = []
  for await (const item of items) all.push(item)
  return all
}
