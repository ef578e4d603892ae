import { rmSync } from 'node:fs'
import { Validator } from '@seriousme/openapi-schema-validator'
import { describe, expect, it } from 'vitest'
import { expectRefusal } from './project.js'
import { messages, sampleProject, statuses, valuesIn } from './sample.js'

const [NEW, MIDDLE, OLD] = ['2025-06-01', '2025-01-01', '2024-01-01']
const fileOf = (version) => `api-versions.lock/${version}.json`
const texts = (app) => [NEW, MIDDLE, OLD].map((version) => app.read(fileOf(version)))

function edited(...edits) {
  const app = sampleProject('format-2')
  for (const [from, to] of edits) app.edit('app.ts', from, to)
  return app
}

describe('a committed lock in format 2', () => {
  it('still matches its app, is left alone by lock, and is valid OpenAPI', async () => {
    const app = edited()
    expect(await app.run('check --strict')).toMatchObject({ code: 0, stderr: '' })
    expect((await app.json('lock')).written).toEqual([])
    for (const text of texts(app)) expect(await new Validator().validate(JSON.parse(text))).toEqual({ valid: true })
  })

  it.each([
    ['a way', '"way": "up"', '"way": "sideways"'],
    ['a pointer', '"/price"', '"price"'],
    ['its records', '"records"', '"other"'],
  ])('is neither passed nor replaced when it loses %s', async (_, from, to) => {
    const app = edited()
    app.edit(fileOf(MIDDLE), from, to)
    for (const command of ['check', 'lock --force'])
      expectRefusal(await app.run(command), /is damaged.*version control/)
  })
})

describe('an edit to a released change', () => {
  it('fails check with both results, for the version whose clients get them', async () => {
    const app = edited(['price * 100', 'price * 10'])
    const report = await app.json('check')
    expect(statuses(report)).toEqual([`${NEW} unchanged`, `${MIDDLE} unchanged`, `${OLD} broken`])
    expect(report.versions[2].entries).toMatchObject([
      {
        kind: 'value.changed',
        schema: 'Order',
        given: { price: 16.341 },
        before: { cents: 1634 },
        after: { cents: 163 },
      },
    ])
    const both =
      /CountCents \(2025-01-01\): Order going up: cents was 1634, and is now 163\..*given: .*locked: .*now: /s
    for (const format of ['text', 'markdown'])
      expect(await app.run(`check --format ${format}`)).toMatchObject({ code: 1, stdout: expect.stringMatching(both) })
  })

  // Each row is about other data, so that one run can tell them apart.
  it.each([
    [
      ['Math.round', 'Math.floor', /Order going up: cents was 98766, and is now 98765/],
      ['STATES.indexOf(state)', 'Math.min(STATES.indexOf(state), 2)', /Order going down: state was 3, and is now 2/],
      [".slice(1).join(' ')", "[1] ?? ''", /SplitName .*last was "One two, {2}THREE ", and is now "One"/],
      ["?? 'none'", "?? ''", /label was "none", and is now ""/],
      ['Math.ceil', 'Math.round', /StampVisits .*minutes was 2, and is now 1/],
      ['> 50', '>= 50', /Line as validated for newer clients: .*"accepted", and is now \(refused with 400\)/],
      ['10, 100', '20, 100', /GET \/lines going up: query.limit was 10, and is now 20/],
      ['body.length', 'body.length + 1', /GET \/lines \(200\) going down: headers.x-total was "1", and is now "2"/],
      [
        '{ error: response',
        '{ reason: response',
        /\(400\) going down: body.error was "Some message", and is now absent/,
      ],
      ['rate < 0', 'rate < -1', /POST \/coupons as validated for older clients/],
    ],
    [
      ["fill: 'eu'", "fill: 'us'", /region was "eu", and is now "us"/],
      ["as: 'web'", "as: 'phone'", /channels.0 was "web", and is now "phone"/],
      [/'is_gift'(.*\n.*)'is_fragile'/, "'is_fragile'$1'is_gift'", /Line going up: fragile was true, and is now false/],
      ['409: 422', '409: 400', /POST \/orders in its status: the result was 422, and is now 400/],
      ["['x-account']", "['x-owner']", /headers.x-tenant was "Some xaccount", and is now absent/],
    ],
    [
      [', down: (cents) => cents / 100', '', /Order going down: price was 12.36, and is now 1236/],
      [/schema\(Line\)\s+\.validator.*\s+\.didntExist\(\),/, '', /Line as validated for newer clients/],
      [/everyEndpoint\(\)[\s\S]*?errors: true \},\s+\),/, '', /\(400\) going down/],
      ['(price) => Math.round', '(price) => Date.now() + Math.round', /Order going up: cents was 1634/],
      ['Math.ceil(seconds / 60)', 'seconds.length.toFixed()', /Visit going up: .*is now \(fails: Cannot read/],
    ],
    [
      [
        "schema(Line).field('gift')",
        "schema(Coupon).up((coupon) => ({ rate: coupon.rate / 100 })), schema(Line).field('gift')",
        /TidyLines \(2025-06-01\): Coupon going up: rate was 1\d\.341, and is now 0\.1/,
      ],
    ],
  ])('is caught, in group %#', async (...rows) => {
    const report = await edited(...rows).json('check')
    expect(report.ok).toBe(false)
    for (const [, , message] of rows) expect(messages(report)).toContainEqual(expect.stringMatching(message))
  })

  it('is accepted for one version alone by --force --only', async () => {
    const app = edited(['price * 100', 'price * 10'], ['10, 100', '20, 100'])
    const [newest, , oldest] = texts(app)
    expect(await app.run('lock')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(`lock --force --only ${MIDDLE} ${OLD}`),
    })
    expect(await app.json(`lock --force --only ${OLD}`)).toMatchObject({ ok: false, written: [fileOf(MIDDLE)] })
    expect([app.read(fileOf(NEW)), app.read(fileOf(OLD))]).toEqual([newest, oldest])
    expect(statuses(await app.json('check'))).toEqual([`${NEW} unchanged`, `${MIDDLE} broken`, `${OLD} unchanged`])
    expectRefusal(await app.run(`lock --only ${OLD}`), /--only limits what --force accepts/)
    expectRefusal(await app.run('lock --force --only 2024-01-02'), /neither released nor locked.*2024-01-01/)
  })
})

describe("a released change's values", () => {
  it('stay as they are when its code is tidied, and its class is renamed and moved', async () => {
    const app = edited(
      [/CountCents/g, 'UseCents'],
      ['[UseCents, SplitName, StampVisits]', '[StampVisits, SplitName, UseCents]'],
      ['cents / 100', 'Number((cents * 0.01).toFixed(2))'],
      ['Order at most 50.', 'That is too many.'],
      ['cents: whole', 'cents: { ...whole, examples: [5] }'],
    )
    expect(await app.json('lock')).toMatchObject({ ok: true, written: [] })
  })

  it('stay as they are when a new version renames, converts and moves what they are about', async () => {
    const later = `class Later extends VersionChange {
      description = 'Later.'
      instructions = [
        schema(Order).field('mills').had({ name: 'cents' }, { up: (cents) => cents * 10, down: (mills) => mills / 10 }),
        schema(Order).had({ name: 'Order' }),
        schema(Line).field('count').had({ name: 'quantity' }),
        schema(Line).field('color').didntExist(),
        endpoint('GET', '/items').had({ path: '/lines' }),
      ]
    }`
    const app = edited(
      ["$id: 'Order'", "$id: 'Sale'"],
      ["['cents',", "['mills',"],
      ['cents: whole', 'mills: whole'],
      ["'quantity']", "'count']"],
      ['quantity: whole', 'count: whole, color: text'],
      ['line.quantity', 'line.count'],
      ["get('/lines'", "get('/items'"],
      ['const versions', `${later}\nconst versions`],
      ['versions: [', "versions: [new Version('2026-01-01', { changes: [Later] }),"],
    )
    expect(await app.json('lock')).toMatchObject({ ok: true, written: [fileOf('2026-01-01')] })
  })

  it('stay as they are when head gains fields, defaults and routes', async () => {
    const app = edited(
      ['sku: text', "sku: text, color: { ...text, default: 'red' }"],
      ['note: text', 'note: text, about: text'],
      ['  return app', "  app.get('/about', { schema: { response: { 200: text } } }, handler)\n  return app"],
    )
    const before = [NEW, MIDDLE].map((version) => valuesIn(app, version))
    expect((await app.json('lock')).written).toHaveLength(3)
    expect([NEW, MIDDLE].map((version) => valuesIn(app, version))).toEqual(before)
  })

  it('follow a schema that gets another $id', async () => {
    const report = await edited(["$id: 'Order'", "$id: 'Sale'"]).json('check')
    expect(report.ok).toBe(true)
    expect(messages(report)).toContain('The values of Sale going up have yet to be recorded.')
  })

  it('have the same bytes in any time zone and locale, without what the clock, chance or a request decides', async () => {
    const apps = [edited(), edited([/(cents: whole,)(\s+)(state: .*)/, '$3$2$1'])]
    const places = [{ TZ: 'America/St_Johns' }, { TZ: 'Pacific/Auckland', LC_ALL: 'tr_TR.UTF-8' }]
    for (const app of apps) rmSync(app.path('api-versions.lock'), { recursive: true })
    const runs = await Promise.all(apps.map((app, index) => app.spawn('lock', { env: places[index] })))
    expect(runs).toMatchObject([{ code: 0, stderr: '' }, { code: 0 }])
    expect(texts(apps[1])).toEqual(texts(apps[0]))
    expect(await apps[0].json('check --strict')).toMatchObject({
      ok: true,
      notRecorded: [
        'StampVisits (2025-01-01): Visit going up needs a request, and gives two answers for one value (at, day, id, server, tenant).',
      ],
    })
    // What this release records is as telling as the committed sample.
    apps[0].edit('app.ts', 'Math.round', 'Math.ceil')
    apps[0].edit('app.ts', "as: 'web'", "as: 'phone'")
    apps[0].edit('app.ts', '> 50', '> 51')
    expect(statuses(await apps[0].json('check'))).toEqual([`${NEW} broken`, `${MIDDLE} broken`, `${OLD} broken`])
  })
})
