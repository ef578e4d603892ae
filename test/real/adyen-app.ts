import { historyOf, resolve, serve } from '../diff/serve.js'
import { ADYEN, documentsOf } from './apis.js'

/** The examples of a request body or a response, by name. */
export function examplesOf(document, holder) {
  const examples = resolve(document, holder)?.content?.['application/json']?.examples ?? {}
  return Object.entries(examples).map(([name, example]) => ({ name, value: resolve(document, example).value }))
}

function toDateTime(text) {
  const date = new Date(text)
  if (/^\d{4}-/.test(date.toJSON())) return date.toJSON()
  throw Object.assign(new Error('expiresAt is not a date.'), { statusCode: 422 })
}

/** What a person decides, where the drafter asks. The keys are the schema, the field and the drafter's question. */
const ANSWERS = {
  'DirectDebitAuDetails.holderName fill': 'Unknown',
  'Donation.donationType fill': 'fixedAmounts',
  'FraudResult.results down': (results) => results.map((FraudCheckResult) => ({ FraudCheckResult })),
  'PaymentAmountUpdateResponse.status as': 'received',
  'PaymentLinkRequest.expiresAt up': toDateTime,
  'PaymentRequest.subMerchants up': (wrappers) => wrappers.map((wrapper) => wrapper.SubMerchant ?? {}),
  'PaymentResponse.action,type omit': true,
  'StoredPaymentMethodRequest.recurringProcessingModel fill': 'CardOnFile',
}

function answer(role, { calls, entries }) {
  if (role === 'lossy') return 'The newer document has no place for it.'
  const key = `${calls[0].args[0]}.${calls[1].args[0]} ${role}`
  if (key in ANSWERS) return ANSWERS[key]
  const limit = entries[0].after?.maxLength
  if (role === 'up' && limit !== undefined) return (text) => text.slice(0, limit)
  throw new Error(`No answer for ${key}.`)
}

export function adyenHistory() {
  return historyOf(documentsOf('adyen-checkout', ADYEN), { answer })
}

/**
 * Adyen Checkout as a Fastify app, ready: v72 is head, and v67 to v71 are versions named in `X-API-VERSION`. By
 * default each handler answers with its first published example.
 */
export async function adyenApp({ handler, history = adyenHistory() } = {}) {
  const firstExample = ({ responses }) => {
    const [status, response] = Object.entries(responses)[0]
    return (_request, reply) => reply.code(Number(status)).send(examplesOf(history.head, response)[0]?.value)
  }
  const app = await serve(history, { handler: handler ?? firstExample })
  await app.ready()
  return app
}
