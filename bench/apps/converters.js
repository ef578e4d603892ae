const replace = (field, older, type, convert, down) => ({ field, older, type, convert, down })

/**
 * Ten changes that only a function can express, newest first. Each replaces one field of the record with another.
 * `convert` is that function for the field's value, and `down` the same for the whole record.
 */
export const converters = [
  replace(
    'amount',
    'dollars',
    'number',
    (value) => value / 100,
    (record) => {
      record.dollars = record.amount / 100
    },
  ),
  replace(
    'balance',
    'debt',
    'integer',
    (value) => 0 - value,
    (record) => {
      record.debt = 0 - record.balance
    },
  ),
  replace(
    'currency',
    'currency_code',
    'string',
    (value) => value.toUpperCase(),
    (record) => {
      record.currency_code = record.currency.toUpperCase()
    },
  ),
  replace(
    'livemode',
    'mode',
    'string',
    (value) => (value ? 'live' : 'test'),
    (record) => {
      record.mode = record.livemode ? 'live' : 'test'
    },
  ),
  replace(
    'delinquent',
    'paid_up',
    'boolean',
    (value) => !value,
    (record) => {
      record.paid_up = !record.delinquent
    },
  ),
  replace(
    'created',
    'created_ms',
    'integer',
    (value) => value * 1000,
    (record) => {
      record.created_ms = record.created * 1000
    },
  ),
  replace(
    'tax_rate',
    'tax_percent',
    'number',
    (value) => value * 100,
    (record) => {
      record.tax_percent = record.tax_rate * 100
    },
  ),
  replace(
    'labels',
    'tags',
    'string',
    (value) => value.join(','),
    (record) => {
      record.tags = record.labels.join(',')
    },
  ),
  replace(
    'locale',
    'language',
    'string',
    (value) => value.slice(0, 2),
    (record) => {
      record.language = record.locale.slice(0, 2)
    },
  ),
  replace(
    'last_name',
    'surname',
    'string',
    (value) => value.toUpperCase(),
    (record) => {
      record.surname = record.last_name.toUpperCase()
    },
  ),
]
