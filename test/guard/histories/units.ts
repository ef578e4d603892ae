import { Type } from '@sinclair/typebox'
import { schema } from 'fastify-api-versions'
import { choice, echoes, gives, nullable, takes, V1, V2, V3, V4 } from './routes.js'

const Price = Type.Object(
  { sku: Type.String(), cents: Type.Integer({ minimum: 0, maximum: 99_999_999 }) },
  { $id: 'Price' },
)
const Balance = Type.Object({ available_cents: Type.Integer() }, { $id: 'Balance' })

export const money = {
  routes: [
    echoes('POST', '/prices', Price, [
      { sku: 'a', amount: '19.99' },
      { sku: 'b', amount: '0.07' },
      { sku: 'b', amount: '0.00' },
      { sku: 'c', amount: '999999.99' },
    ]),
    gives('/balance', Balance, [{ available_cents: 1250 }, { available_cents: -3 }]),
  ],
  versions: {
    [V2]: {
      CountCents: [
        schema(Price)
          .field('cents')
          .had(
            { name: 'amount', schema: Type.String({ pattern: '^(0|[1-9]\\d{0,5})\\.\\d\\d$' }) },
            { up: (amount) => Math.round(Number(amount) * 100), down: (cents) => (cents / 100).toFixed(2) },
          ),
        schema(Balance)
          .field('available_cents')
          .had({ name: 'available', schema: Type.Number() }, { down: (cents) => cents / 100 }),
      ],
    },
    [V1]: {},
  },
}

const Monitor = Type.Object(
  { url: Type.String(), timeout_ms: Type.Optional(Type.Integer({ minimum: 1, maximum: 300_000 })) },
  { $id: 'Monitor' },
)
const Snooze = Type.Object({ seconds: Type.Integer({ minimum: 1, maximum: 86_400 }) }, { $id: 'Snooze' })

export const durations = {
  routes: [
    echoes('POST', '/monitors', Monitor, [{ url: 'https://example.com', timeout: 30 }]),
    gives('/monitors/1', Monitor, [
      { url: 'https://example.com', timeout_ms: 250 },
      { url: 'https://example.com', timeout_ms: 4200 },
    ]),
    takes('POST', '/snoozes', Snooze, [{ minutes: 15 }]),
  ],
  versions: {
    [V2]: {
      FinerTimeouts: [
        schema(Monitor)
          .field('timeout_ms')
          .had(
            { name: 'timeout', maximum: 300 },
            { up: (seconds) => seconds * 1000, down: (ms) => Math.ceil(ms / 1000) },
          ),
      ],
      SnoozeInSeconds: [
        schema(Snooze)
          .field('seconds')
          .had({ name: 'minutes', maximum: 1440 }, { up: (minutes) => minutes * 60 }),
      ],
    },
    [V1]: {},
  },
}

const Bucket = Type.Object({ name: Type.String(), quota_kb: Type.Integer({ minimum: 0 }) }, { $id: 'Bucket' })

export const unboundedUnits = {
  routes: [
    echoes('POST', '/buckets', Bucket, [{ name: 'logs', quota_mb: 25 }]),
    gives('/buckets/1', Bucket, [{ name: 'logs', quota_kb: 2500 }]),
  ],
  versions: {
    [V2]: {
      FinerQuotas: [
        schema(Bucket)
          .field('quota_kb')
          .had({ name: 'quota_mb' }, { up: (mb) => mb * 1000, down: (kb) => Math.floor(kb / 1000) }),
      ],
    },
    [V1]: {},
  },
}

const Event = Type.Object({ id: Type.String(), created_at: Type.String({ format: 'date-time' }) }, { $id: 'Event' })
const Reminder = Type.Object(
  { text: Type.String(), due_ms: nullable(Type.Integer({ minimum: 0, maximum: 4_102_444_800_000 })) },
  { $id: 'Reminder' },
)

export const timestamps = {
  routes: [
    gives('/events/1', Event, [{ id: 'e', created_at: '2024-02-29T12:30:45.678Z' }]),
    echoes('POST', '/reminders', Reminder, [
      { text: 'call', due: 1_709_209_845 },
      { text: 'some day', due: null },
    ]),
    gives('/reminders/1', Reminder, [{ text: 'call', due_ms: 1_709_209_845_678 }]),
  ],
  versions: {
    [V2]: {
      IsoEventTimes: [
        schema(Event)
          .field('created_at')
          .had({ name: 'created', schema: Type.Integer() }, { down: (text) => Math.floor(Date.parse(text) / 1000) }),
      ],
      DueInMilliseconds: [
        schema(Reminder)
          .field('due_ms')
          .had(
            { name: 'due', schema: nullable(Type.Integer({ minimum: 0, maximum: 4_102_444_800 })) },
            {
              up: (seconds) => (seconds === null ? null : seconds * 1000),
              down: (ms) => (ms === null ? null : Math.floor(ms / 1000)),
            },
          ),
      ],
    },
    [V1]: {},
  },
}

const Parcel = Type.Object(
  {
    weight: Type.Object({ grams: Type.Integer({ minimum: 0, maximum: 30_000 }) }),
    service: choice('standard', 'express', 'overnight'),
    reference: Type.Optional(Type.String({ maxLength: 40 })),
  },
  { $id: 'Parcel' },
)

export const chained = {
  routes: [
    echoes('POST', '/parcels', Parcel, [
      { grams: 1250, service: 'express', reference: 'po-7' },
      { kilos: 2, service: 'express', ref: 'po-7' },
      { kilos: 2, service: 'standard' },
      { kilos: 3, express: true, note: 'po-7' },
      { kilos: 3, express: false },
    ]),
    gives('/parcels/1', Parcel, [{ weight: { grams: 1250 }, service: 'overnight', reference: 'po-7' }]),
  ],
  versions: {
    [V4]: {
      NestWeight: [schema(Parcel).field(['weight', 'grams']).wasAt('grams')],
      AddOvernight: [schema(Parcel).field('service').member('overnight').didntExist({ as: 'express' })],
    },
    [V3]: {
      WeighInGrams: [
        schema(Parcel)
          .field('grams')
          .had(
            { name: 'kilos', maximum: 30 },
            { up: (kilos) => kilos * 1000, down: (grams) => Math.ceil(grams / 1000) },
          ),
      ],
      SpellOutReference: [schema(Parcel).field('reference').had({ name: 'ref' })],
    },
    [V2]: {
      NameServices: [
        schema(Parcel)
          .field('service')
          .had(
            { name: 'express', schema: Type.Boolean() },
            { up: (express) => (express ? 'express' : 'standard'), down: (service) => service === 'express' },
          ),
      ],
      RenameNote: [schema(Parcel).field('ref').had({ name: 'note' })],
    },
    [V1]: {},
  },
}
