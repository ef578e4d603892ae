import { afterAll, describe, expect, it } from 'vitest'
import { read, STRIPE } from './apis.js'
import { importApi } from './imported.js'
import { declaredPart, lost, publishedValidator } from './published.js'

/** The questions that the fixtures reach. Any other throws if data does. */
const ANSWERS = [
  [
    /get for "source" of balance_transaction/,
    "(source) => (source?.object === 'customer_cash_balance_transaction' ? source.id : source)",
  ],
  [
    /get for "refunds" of charge/,
    "(list) => list ?? { object: 'list', data: [], has_more: false, url: '/v1/refunds' }",
  ],
  [/What is "(cancel_url|success_url|destination_payment_method)"/, "''"],
  [/What is "options" of identity.verification_session/, '{}'],
  [/What is "type" of identity.verification_session/, "'document'"],
  [/get for "\w+" of line_item/, '(value) => value?.id ?? value'],
  [
    /What is "source" of topup/,
    "{ id: 'src_1', object: 'source', client_secret: '', created: 0, flow: 'none', livemode: false, status: 'consumed', type: 'card' }",
  ],
]

const imported = await importApi('stripe', STRIPE, (question) => ANSWERS.find(([about]) => about.test(question))?.[1])
const { versions: bundle } = imported.load('versions.js')
const documents = STRIPE.map((version) => ({ version, document: read(`stripe/${version}`) }))
const [{ document: head }] = documents
const validateInHead = publishedValidator(head)
const cutToHead = declaredPart(head, validateInHead)

const { resources } = read('stripe/fixtures/2023-08-16')
const isValid = ([name, value]) => validateInHead({ $ref: name }, value).length === 0
const fixtures = Object.entries(resources).filter(isValid)

/** A fixture as `expand[]` would give it: each field that holds an id or an object holds that resource's fixture. */
function expanded(name, value) {
  const fields = Object.entries(head.components.schemas[name].properties ?? {}).flatMap(([field, schema]) => {
    const names = schema['x-expansionResources']?.oneOf.map(({ $ref }) => $ref.split('/').at(-1)) ?? []
    const fixture = fixtures.find(([other]) => other === names[0])
    return fixture ? [[field, fixture[1]]] : []
  })
  return fields.length > 0 ? [[name, { ...value, ...Object.fromEntries(fields) }]] : []
}
const expansions = fixtures.flatMap(([name, value]) => expanded(name, value))

it('starts from every fixture but the one that does not fit its own schema', () => {
  const invalid = Object.entries(resources).filter((fixture) => !isValid(fixture))
  expect(invalid.map(([name]) => name)).toEqual(read('invalid-examples')['stripe/2023-08-16.json'].invalid)
  expect([fixtures.length, expansions.length]).toEqual([130, 55])
  expect(expansions.filter((expansion) => !isValid(expansion))).toEqual([])
  expect(() => bundle.migrate(...invalid[0], { to: STRIPE[1] })).toThrow("required property 'billing_details'")
})

it('is imported with no remainder', () => {
  expect(imported.report.versions.flatMap(({ remainder }) => remainder)).toEqual([])
  expect(imported.counts).toEqual([
    [91, 8],
    [802, 39],
    [323, 24],
  ])
})

/** The resources that came with a version, and so have no schema in those before it. */
const ARRIVED_IN = {
  '2023-08-16': ['account_session', 'payment_method_domain'],
  '2022-11-15': [
    'tax.calculation',
    'tax.calculation_line_item',
    'tax.settings',
    'tax.transaction',
    'tax.transaction_line_item',
  ],
  '2022-08-01': ['customer_cash_balance_transaction'],
}

/** Stripe declares an event's object as `{ type: 'object' }`, of which `migrate`, like a response, keeps nothing. */
const EMPTIED = lost(resources.event.data.object, {}).map((path) => `event: data.object.${path} was lost`)

describe.each(documents.slice(1))('$version', ({ version, document }) => {
  const validate = publishedValidator(document)
  const cut = declaredPart(document, validate)
  const exists = ([name]) => name in document.components.schemas

  it('lacks the resources that came later', () => {
    const later = STRIPE.slice(0, STRIPE.indexOf(version)).flatMap((newer) => ARRIVED_IN[newer])
    expect(
      fixtures
        .filter((fixture) => !exists(fixture))
        .map(([name]) => name)
        .sort(),
    ).toEqual(later.sort())
  })

  // Stripe's objects allow any other field, so fitting alone would not show that a newer one is gone.
  it.each([
    ['fixture', fixtures, EMPTIED],
    ['expanded fixture', expansions, []],
  ])('gets each %s in its published schema, with all that it declares and nothing else', (_, values, expected) => {
    const problems = values.filter(exists).flatMap(([name, value]) => {
      const schema = { $ref: `#/components/schemas/${name}` }
      const migrated = bundle.migrate(name, value, { to: version })
      return [
        ...validate(schema, migrated),
        ...lost(migrated, cut(schema, migrated)).map((path) => `${path} is not declared`),
        ...lost(cut(schema, cutToHead(schema, value)), migrated).map((path) => `${path} was lost`),
      ].map((problem) => `${name}: ${problem}`)
    })
    expect(problems).toEqual(expected)
  })
})

it("gives a checkout session's shipping details their older name", () => {
  const session = { ...resources['checkout.session'], shipping_details: { name: 'Ada' } }
  const migrated = bundle.migrate('checkout.session', session, { to: '2020-08-27' })
  expect([migrated.shipping, migrated.shipping_details]).toEqual([{ name: 'Ada' }, undefined])
})

describe('as a running app', async () => {
  imported.load('handlers.js').handlers.GetCustomersCustomer = async () => resources.customer
  const app = await imported.load('app.js').default()
  afterAll(() => app.close())

  it.each(documents)("has no difference from Stripe's $version, and serves it", async ({ version, document }) => {
    expect(await imported.differences(app, version)).toEqual([])
    const get = (url) => app.inject({ url, headers: { 'x-api-version': version } })
    const customer = await get('/v1/customers/cus_1')
    expect([customer.statusCode, (await get('/v1/balance')).statusCode]).toEqual([200, 501])
    expect(publishedValidator(document)({ $ref: 'customer' }, customer.json())).toEqual([])
  })
})
