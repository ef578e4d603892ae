import { afterAll, describe, expect, it } from 'vitest'
import { writtenAndLive } from '../diff/live.js'
import { differences, serve } from '../diff/serve.js'
import { countBy, kindOfRemainder, read, STRIPE } from './apis.js'
import { declaredPart, lost, publishedValidator } from './published.js'
import { documents, history } from './stripe-history.js'

const { bundle, head } = history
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

it('uses the very instructions that the drafted files hold', () => {
  for (const [written, live] of history.drafts.map(writtenAndLive)) expect(written).toBe(live)
})

it('drafts an instruction for every difference', () => {
  expect(history.drafts.map(({ remainder }) => remainder)).toEqual([[], [], []])
  expect(history.drafts.map(({ instructions }) => instructions.length)).toEqual([91, 799, 319])
  expect(history.drafts.map(({ questions }) => questions.length)).toEqual([25, 181, 99])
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

describe('as the documents of one app', async () => {
  const app = await serve(history, { compile: false })
  afterAll(() => app.close())
  const OPTIONAL_BODIES = [400, 392, 395, 428]

  it.each(documents)(
    "$version is Stripe's, but for bodies that Stripe calls optional",
    async ({ version, document }) => {
      await app.ready()
      expect(countBy(await differences(app, version, document), kindOfRemainder)).toEqual({
        'optional body': OPTIONAL_BODIES[STRIPE.indexOf(version)],
      })
    },
  )
})
