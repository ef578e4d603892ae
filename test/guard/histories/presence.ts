import { Type } from '@sinclair/typebox'
import { schema } from 'fastify-api-versions'
import { choice, echoes, gives, takes, V1, V2 } from './routes.js'

const NewInvoice = Type.Object(
  { total: Type.Integer({ minimum: 0 }), currency: choice('usd', 'eur'), days_until_due: Type.Integer({ minimum: 0 }) },
  { $id: 'NewInvoice' },
)
const Invoice = Type.Object({ total: Type.Integer(), remaining: Type.Integer() }, { $id: 'Invoice' })

export const fills = {
  routes: [
    takes('POST', '/invoices', NewInvoice, [{ total: 500, days_until_due: 7 }]),
    gives('/invoices/1', Invoice, [
      { total: 500, remaining: 0 },
      { total: 500, remaining: 120 },
    ]),
  ],
  versions: {
    [V2]: {
      RequireTerms: [
        schema(NewInvoice).field('currency').didntExist({ fill: 'usd' }),
        schema(NewInvoice).field('days_until_due').had({ optional: true }, { fill: 30 }),
      ],
      RemoveDerivedFields: [
        schema(Invoice)
          .field('paid')
          .existedAs(Type.Boolean(), { fill: (invoice) => invoice.remaining === 0 }),
        schema(Invoice)
          .field('amount_paid')
          .existedAs(Type.Optional(Type.Integer()), {
            fill: (invoice) => invoice.total - invoice.remaining,
            always: true,
          }),
      ],
    },
    [V1]: {},
  },
}

const Contact = Type.Object({ email: Type.String(), fax: Type.Optional(Type.String()) }, { $id: 'Contact' })
const Note = Type.Object({ text: Type.String({ maxLength: 5000 }) }, { $id: 'Note' })

export const keptByHead = {
  routes: [
    echoes('POST', '/contacts', Contact, [{ email: 'ada@example.com', fax: '555' }]),
    takes('POST', '/notes', Note, [{ text: 'Met in May' }]),
  ],
  head: {
    KeepFax: [schema(Contact).field('fax').didntExist()],
    KeepLongNotes: [schema(Note).field('text').had({ maxLength: 500 })],
  },
  versions: {
    [V2]: {
      RemoveFax: [schema(Contact).field('fax').existedAs(Type.Optional(Type.String()))],
      LimitNotes: [schema(Note).field('text').had({ maxLength: 5000 })],
      RemoveDomain: [
        schema(Contact)
          .field('domain')
          .existedAs(Type.Optional(Type.String({ readOnly: true })), {
            fill: (contact) => contact.email.split('@')[1] ?? '',
            always: true,
          }),
      ],
    },
    [V1]: {},
  },
}

const Charge = Type.Object(
  {
    descriptor: Type.Optional(Type.String({ maxLength: 22 })),
    discount_percent: Type.Optional(Type.Integer({ minimum: 0, maximum: 100 })),
  },
  { $id: 'Charge' },
)

export const declaredLosses = {
  routes: [
    echoes('POST', '/charges', Charge, [
      { descriptor: 'The corner shop at the end of the road', discount: 0.125, gateway: 'north' },
    ]),
  ],
  versions: {
    [V2]: {
      ChooseGateways: [
        schema(Charge)
          .field('gateway')
          .existedAs(Type.Optional(Type.String()), { lossy: 'The gateway is now chosen for the client.' }),
      ],
      ShortenDescriptors: [
        schema(Charge)
          .field('descriptor')
          .had({ maxLength: 100 }, { up: (text) => text.slice(0, 22), lossy: 'Banks print 22 characters.' }),
      ],
      WholePercents: [
        schema(Charge)
          .field('discount_percent')
          .had(
            { name: 'discount', schema: Type.Number({ minimum: 0, maximum: 1 }) },
            {
              up: (share) => Math.round(share * 100),
              down: (percent) => percent / 100,
              lossy: 'A discount is rounded to a whole percent.',
            },
          ),
      ],
    },
    [V1]: {},
  },
}
