const replace = (field, older, type, down) => ({ field, older, type, down })

/** Ten changes that only a function can express, newest first. Each replaces one field of the record with another. */
export const converters = [
  replace('amount', 'dollars', 'number', (record) => {
    record.dollars = record.amount / 100
  }),
  replace('balance', 'debt', 'integer', (record) => {
    record.debt = 0 - record.balance
  }),
  replace('currency', 'currency_code', 'string', (record) => {
    record.currency_code = record.currency.toUpperCase()
  }),
  replace('livemode', 'mode', 'string', (record) => {
    record.mode = record.livemode ? 'live' : 'test'
  }),
  replace('delinquent', 'paid_up', 'boolean', (record) => {
    record.paid_up = !record.delinquent
  }),
  replace('created', 'created_ms', 'integer', (record) => {
    record.created_ms = record.created * 1000
  }),
  replace('tax_rate', 'tax_percent', 'number', (record) => {
    record.tax_percent = record.tax_rate * 100
  }),
  replace('labels', 'tags', 'string', (record) => {
    record.tags = record.labels.join(',')
  }),
  replace('locale', 'language', 'string', (record) => {
    record.language = record.locale.slice(0, 2)
  }),
  replace('last_name', 'full_name', 'string', (record) => {
    record.full_name = `${record.first_name} ${record.last_name}`
  }),
]
