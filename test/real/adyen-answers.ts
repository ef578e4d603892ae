const TO_DATE_TIME = `(text) => {
  const date = new Date(text)
  if (/^\\d{4}-/.test(date.toJSON())) return date.toJSON()
  throw Object.assign(new Error('expiresAt is not a date.'), { statusCode: 422 })
}`

/** What a person decides, as source text, where a draft asks. */
const ANSWERS = [
  [/^Older clients send/, "'The newer document has no place for it.'"],
  [/"holderName" of DirectDebitAuDetails/, "'Unknown'"],
  [/"donationType" of Donation/, "'fixedAmounts'"],
  [/"results" of FraudResult/, '(results) => results.map((FraudCheckResult) => ({ FraudCheckResult }))'],
  [/"status" of PaymentAmountUpdateResponse/, "'received'"],
  [/"expiresAt" of PaymentLinkRequest/, TO_DATE_TIME],
  [/"subMerchants" of PaymentRequest/, '(wrappers) => wrappers.map((wrapper) => wrapper.SubMerchant ?? {})'],
  [/"action" of PaymentResponse/, 'true'],
  [/"recurringProcessingModel" of StoredPaymentMethodRequest/, "'CardOnFile'"],
]

export function answer(question) {
  const [, limit] = /maxLength (?:from \d+ to )?(\d+)/.exec(question) ?? []
  return limit ? `(text) => text.slice(0, ${limit})` : ANSWERS.find(([about]) => about.test(question))?.[1]
}
