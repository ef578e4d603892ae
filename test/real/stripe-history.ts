import { placeholder } from '../diff/live.js'
import { historyOf } from '../diff/serve.js'
import { documentsOf, STRIPE } from './apis.js'

const idOf = (value) => value?.id ?? value
const orElse = (standIn) => (value) => value ?? standIn

/** The drafter's questions that the fixtures reach. Any other converter or `fill` throws when it runs. */
const ANSWERS = {
  'balance_transaction.source down': (source) =>
    source?.object === 'customer_cash_balance_transaction' ? source.id : source,
  'charge.refunds down': orElse({ object: 'list', data: [], has_more: false, url: '/v1/refunds' }),
  'checkout.session.cancel_url down': orElse(''),
  'checkout.session.success_url down': orElse(''),
  'identity.verification_session.options down': orElse({}),
  'identity.verification_session.type down': orElse('document'),
  'line_item.invoice_item down': idOf,
  'line_item.subscription down': idOf,
  'line_item.subscription_item down': idOf,
  'topup.source down': (source) => source ?? undefined,
  'treasury.outbound_transfer.destination_payment_method down': orElse(''),
}

export const documents = documentsOf('stripe', STRIPE)
export const history = historyOf(documents, {
  format: 'date',
  answer: (role, { calls }) => ANSWERS[`${calls[0].args[0]}.${calls[1].args?.[0]} ${role}`] ?? placeholder(role),
})
