// The newest shapes, and the only ones that anybody writes down. A `$id` lets a change name its schema, and
// `derivedFrom` lets that change reach the copies too.
import { type Static, Type } from '@sinclair/typebox'
import { derivedFrom } from 'fastify-api-versions/core'

const Timestamp = Type.Unsafe<Date | string>({ type: 'string', format: 'date-time' })

export const Customer = Type.Object(
  {
    id: Type.String({ examples: ['cus_ada'] }),
    object: Type.Literal('customer'),
    email: Type.String({ format: 'email', examples: ['ada@example.com'] }),
    first_name: Type.String({ examples: ['Ada'] }),
    last_name: Type.String({ examples: ['Lovelace'] }),
    locale: Type.Union([Type.Literal('en'), Type.Literal('fr'), Type.Literal('pt')], { default: 'en' }),
    created_at: Timestamp,
  },
  { $id: 'Customer' },
)
export type Customer = Static<typeof Customer>

export const NewCustomer = derivedFrom(
  Customer,
  Type.Pick(Customer, ['email', 'first_name', 'last_name', 'locale'], { $id: 'NewCustomer' }),
)

export const LineItem = Type.Object(
  {
    description: Type.String({ examples: ['Punched cards'] }),
    quantity: Type.Integer({ minimum: 1, maximum: 100 }),
    unit_amount: Type.Integer({ minimum: 1, maximum: 1_000_000, description: 'In cents.' }),
  },
  { $id: 'LineItem' },
)

export const LineItems = Type.Array(LineItem, { minItems: 1, maxItems: 20 })

export const Charge = Type.Object(
  {
    id: Type.String({ examples: ['ch_cards'] }),
    object: Type.Literal('charge'),
    buyer: Type.String({ examples: ['cus_ada'] }),
    currency: Type.Union([Type.Literal('usd'), Type.Literal('eur')]),
    line_items: LineItems,
    amount: Type.Integer({ description: 'The sum of the line items, in cents.' }),
    amount_refunded: Type.Integer({ description: 'In cents.' }),
    status: Type.Union([Type.Literal('succeeded'), Type.Literal('partially_refunded'), Type.Literal('refunded')]),
    created_at: Timestamp,
    expanded: Type.Optional(
      Type.Object({ buyer: Type.Optional(Customer) }, { description: 'What `expand` asks for.' }),
    ),
  },
  { $id: 'Charge' },
)
export type Charge = Static<typeof Charge>

export const ChargeSummary = derivedFrom(Charge, Type.Omit(Charge, ['line_items'], { $id: 'ChargeSummary' }))
export type ChargeSummary = Static<typeof ChargeSummary>

export const NewCharge = derivedFrom(
  Charge,
  Type.Pick(Charge, ['buyer', 'currency', 'line_items'], { $id: 'NewCharge' }),
)

export const Refund = Type.Object(
  {
    id: Type.String({ examples: ['re_cards'] }),
    object: Type.Literal('refund'),
    charge: Type.String({ examples: ['ch_cards'] }),
    amount: Type.Integer({ minimum: 1, description: 'In cents.' }),
    created_at: Timestamp,
  },
  { $id: 'Refund' },
)
export type Refund = Static<typeof Refund>

export const NewRefund = derivedFrom(Refund, Type.Pick(Refund, ['amount'], { $id: 'NewRefund' }))

export const Event = Type.Object(
  {
    id: Type.String({ examples: ['evt_ada'] }),
    object: Type.Literal('event'),
    type: Type.Union([
      Type.Literal('customer.created'),
      Type.Literal('customer.updated'),
      Type.Literal('charge.created'),
      Type.Literal('refund.created'),
    ]),
    data: Type.Union([Customer, Charge, Refund]),
    created_at: Timestamp,
  },
  { $id: 'Event' },
)
export type Event = Static<typeof Event>

export const EventKind = derivedFrom(Event, Type.Pick(Event, ['type']))

export const ApiKey = Type.Object(
  {
    name: Type.String(),
    pinned_version: Type.String({ description: 'Serves the requests of this key that name no version.' }),
  },
  { $id: 'ApiKey' },
)
export type ApiKey = Static<typeof ApiKey>

export const ById = Type.Object({ id: Type.String() })

export const Page = Type.Object({ page_size: Type.Integer({ minimum: 1, maximum: 100, default: 10 }) })
