import { Type } from '@sinclair/typebox'
import {
  endpoint,
  everyEndpoint,
  hidden,
  schema,
  Version,
  VersionChange,
  VersionChangeWithSideEffects,
} from 'fastify-api-versions'
import MarkdownIt from 'markdown-it'
import { describe, expect, it } from 'vitest'
import { AddInvoices, change, Invoice, RenameLogin, shop, shopRoutes, User, V1, V2 } from '../openapi/shop.js'

const V3 = '2026-01-01'

class SendReceiptsByAPIKey extends VersionChangeWithSideEffects {
  description = `Receipts are sent at once.

    - by mail
    - by post`
}

const list = [
  new Version(V3, { changes: [SendReceiptsByAPIKey, AddInvoices] }),
  new Version(V2, { changes: [RenameLogin] }),
  new Version(V1, { deprecated: '2025-01-01', sunset: '2099-03-01', link: 'https://example.com/upgrade' }),
]
const get = async (app, url) => (await app.inject(url)).body
const sections = (body) => [...body.matchAll(/<section class="release \w+" id="([^"]+)"/g)].map(([, id]) => id)
const card = (body, id) => body.split('<article').find((part) => part.includes(`id="${id}"`))

describe('the changelog', () => {
  it('shows each version with its status and dates, and each change with its marks, entries and endpoints', async () => {
    const body = await get(await shop({ list }), '/changelog')
    expect(sections(body)).toEqual([V3, V2, V1])
    expect(body).toContain('Deprecated on January 1, 2025. Sunset on March 1, 2099.')
    expect(body).not.toContain('<script')

    const rename = card(body, `${V2}-rename-login`)
    expect(rename).toContain('answers <strong>201</strong>')
    expect(rename).toContain('>Breaking<')
    expect(rename).toMatch(/<del>.*<mark>login<.*<ins>.*<mark>username</s)
    expect(rename).toMatch(/GET<\/b> \/team/)
    expect(card(body, `${V3}-add-invoices`)).not.toContain('>Breaking<')

    const receipts = card(body, `${V3}-send-receipts-by-api-key`)
    expect(receipts).toMatch(/<h3>.*Receipts are sent at once\.<\/a>/)
    expect(receipts).toContain('>Breaking<')
    expect(receipts).toContain('>Side effects<')
    expect(receipts).toContain('<li>by mail</li>')
  })

  it('folds a long list of entries, with those that break in view', async () => {
    const names = [...'abcdefghijkl']
    const Wide = Type.Object(Object.fromEntries(names.map((name) => [name, Type.String()])), { $id: 'Wide' })
    const added = names.slice(1).map((name) => schema(Wide).field(name).didntExist())
    const app = await shop({
      changes: [
        change(
          ...added,
          schema(Wide)
            .field('a')
            .had({ schema: Type.String({ maxLength: 1 }) }),
        ),
      ],
      routes: async (app) => app.get('/wide', { schema: { response: { 200: Wide } } }, async () => ({})),
    })
    const [shown, folded] = (await get(app, '/changelog')).split('<summary>4 more differences</summary>')
    expect(shown).toContain('<code>a</code> of <code>Wide</code>')
    expect(folded.match(/class="verb added"/g)).toHaveLength(4)
  })

  it('gives changes of the same name permalinks of their own', async () => {
    const changes = [
      change(schema(User).field('id').had({ name: 'no' })),
      change(endpoint('GET', '/team').didntExist()),
    ]
    const body = await get(await shop({ changes }), '/changelog')
    expect(body).toContain(`id="${V2}-change"`)
    expect(body).toContain(`href="#${V2}-change-2"`)
  })

  it('is data at /changelog.json', async () => {
    const { versions } = (await (await shop({ list })).inject('/changelog.json')).json()
    expect(versions.map(({ value, status }) => `${value} ${status}`)).toEqual([
      `${V3} current`,
      `${V2} supported`,
      `${V1} deprecated`,
    ])
    expect(versions[1].changes[0].entries[0]).toMatchObject({
      kind: 'field.renamed',
      before: 'login',
      after: 'username',
    })
  })

  it('is Markdown at /changelog.md', async () => {
    const response = await (await shop({ list, openapi: { info: { title: 'Shop' } } })).inject('/changelog.md')
    expect(response.headers['content-type']).toBe('text/markdown; charset=utf-8')
    expect(response.body).toMatch(/^# Shop changelog\n\n## 2026-01-01 \(current\)\n/)
    expect(response.body).toContain(
      '### `login` is now `username`, and creating a user answers **201**.\n\n**Breaking**',
    )
    expect(response.body).toContain('\n- `login` of `User` is now `username`.\n')
    expect(response.body).toContain('[How to upgrade](https://example.com/upgrade)')
  })

  it('is a feed at /changelog.atom, whose ids and dates outlast a restart', async () => {
    const response = await (await shop({ list })).inject('/changelog.atom')
    expect(response.headers['content-type']).toBe('application/atom+xml; charset=utf-8')
    expect([...response.body.matchAll(/<updated>(.*?)T00:00:00Z</g)].map(([, date]) => date)).toEqual([V3, V3, V2, V1])
    expect(new Set(response.body.match(/urn:uuid:[\da-f-]{36}</g)).size).toBe(4)
    expect(await get(await shop({ list }), { url: '/changelog.atom', headers: { host: 'other' } })).toBe(response.body)

    const labels = () =>
      shop({ format: 'string', list: [new Version('v10', { changes: [RenameLogin] }), new Version('v9')] })
    const feed = await get(await labels(), '/changelog.atom')
    const [, newer, older] = feed.match(/<updated>.*</g)
    expect(newer > older).toBe(true)
    expect(await get(await labels(), '/changelog.atom')).toBe(feed)
  })

  it('leaves out what is hidden unless it is published', async () => {
    class Secret extends VersionChange {
      description = 'Fraud scores.'
      hidden = true
      instructions = [endpoint('GET', '/team').didntExist()]
    }
    const changes = [Secret, change(hidden(schema(Invoice).field('total').had({ name: 'score_sum' })))]
    const [closed, open] = [await shop({ changes }), await shop({ changes, publish: { hiddenChanges: true } })]
    for (const url of ['/changelog', '/changelog.json', '/changelog.md', '/changelog.atom', `/changelog?since=${V1}`]) {
      expect(await get(closed, url)).not.toMatch(/Fraud|Secret|score_sum/)
      expect(await get(open, url)).toMatch(/Fraud.*score_sum/s)
    }
  })

  it.each([{ hide: true }, { tags: ['X-HIDDEN'] }])('says nothing of a route with %j', async (notes) => {
    const routes = async (app) =>
      shopRoutes(app.get('/staff', { schema: { ...notes, response: { 200: User } } }, async () => ({})))
    class AddStaff extends VersionChange {
      description = 'For staff.'
      instructions = [endpoint('GET', '/staff').had({ path: '/staff-only' })]
    }
    const changes = [AddStaff, RenameLogin]
    expect(await get(await shop({ changes, routes }), '/changelog.json')).not.toMatch(/staff/i)
    expect(await get(await shop({ changes, routes }), `/openapi.json?version=${V1}`)).not.toMatch(/staff/i)
    expect(await get(await shop({ changes, routes, publish: { hiddenChanges: true } }), '/changelog')).toContain(
      'staff',
    )
  })

  it('marks a change that is made of converters as breaking, and lists whom it reaches', async () => {
    const changes = [change(everyEndpoint().convertResponse(() => {})), change(schema(Invoice).down(() => {}))]
    const app = await shop({ changes })
    const listed = (await app.inject('/changelog.json')).json().versions[0].changes
    expect(listed.map(({ breaking, endpoints }) => [breaking, ...endpoints.map(({ path }) => path)])).toEqual([
      [true, '/users', '/team', '/invoices'],
      [true, '/invoices'],
    ])
    expect(await get(app, `/changelog?since=${V1}`)).toContain('<dt>Breaking changes</dt><dd>2</dd>')
  })

  it("spells paths as that version's reference does", async () => {
    const app = await shop({
      changes: [
        change(endpoint('GET', '/users/:id').had({ path: '/user/:id' })),
        change(schema(User).field('id').had({ name: 'no' })),
      ],
      routes: async (app) => app.get('/users/:id(^\\d+$)', { schema: { response: { 200: User } } }, async () => ({})),
    })
    for (const url of ['/changelog', '/changelog.md', '/changelog.atom']) {
      expect(await get(app, url)).toContain('GET /user/{id}')
      expect(await get(app, url)).not.toMatch(/\/:id|\\d/)
    }
    expect(card(await get(app, '/changelog'), `${V2}-change-2`)).toContain('GET</b> /users/{id}</a>')
  })

  it("lists an unpublished preview's changes under the release that first has them", async () => {
    const app = await shop({
      list: [
        new Version('2027-01-01', { preview: true, changes: [SendReceiptsByAPIKey] }),
        new Version(V3, { changes: [AddInvoices] }),
        new Version(V2, { preview: true, changes: [RenameLogin] }),
        new Version(V1),
      ],
    })
    const { versions } = (await app.inject('/changelog.json')).json()
    expect(versions.map(({ value, changes }) => [value, ...changes.map(({ name }) => name)])).toEqual([
      [V3, 'AddInvoices', 'RenameLogin'],
      [V1],
    ])
  })
})

describe('the upgrade guide', () => {
  it('holds what lies ahead of a version, oldest first, and how to switch', async () => {
    const app = await shop({
      list: [new Version('2027-01-01', { preview: true }), ...list],
      publish: { previews: true },
    })
    const body = await get(app, '/changelog?since=2024-07-09')
    expect(body).toContain(`<title>Upgrade from ${V1} to ${V3}`)
    expect(sections(body)).toEqual([V2, V3])
    expect(body).toContain('<dt>Breaking changes</dt><dd>2</dd>')
    expect(body).toContain('<dt>Endpoints affected</dt><dd>3</dd>')
    expect(body).toContain(`X-API-VERSION: ${V3}`)
    expect(sections(await get(app, `/changelog?since=${V2}`))).toEqual([V3])
    expect(await get(app, '/changelog?since=latest')).toContain('You are up to date')
  })

  it('comes as JSON and Markdown, and for a retired version too', async () => {
    const app = await shop({ list, now: () => new Date('2100-01-01') })
    expect((await app.inject(`/changelog.json?since=${V2}`)).json().versions.map(({ value }) => value)).toEqual([V3])
    expect((await get(app, `/changelog.md?since=${V1}`)).match(/^## \S+/gm)).toEqual([`## ${V2}`, `## ${V3}`])
    expect(await get(app, `/changelog?since=${V1}`)).toContain('Retired on March 1, 2099.')
  })

  it('answers an unknown version with a page that links to the known ones', async () => {
    const app = await shop({ list })
    const response = await app.inject('/changelog?since=banana')
    expect([response.statusCode, response.headers['content-type']]).toEqual([400, 'text/html; charset=utf-8'])
    expect(response.body).toContain('&quot;banana&quot; is not a date. Choose one of these.')
    for (const version of [V1, V2, V3]) expect(response.body).toContain(`href="./changelog?since=${version}"`)
    expect((await app.inject('/changelog.json?since=banana')).json().code).toBe('API_VERSION_INVALID')
  })
})

describe('markup', () => {
  const markup = '"><img src=x onerror=alert(1)>'
  const field = `\`${markup}*a*`
  const Note = Type.Object({ text: Type.String() }, { $id: 'Note' })
  class Marked extends VersionChange {
    description = `${markup} and \`<u>\`\n\n<script>alert(1)</script>\n\n[go](javascript:alert(1))`
    instructions = [schema(Note).field('text').had({ name: field })]
  }
  const marked = () =>
    shop({
      list: [
        new Version(V2, { changes: [Marked], description: markup }),
        new Version(V1, { deprecated: V2, link: 'javascript:alert(1)' }),
      ],
      routes: async (app) => app.get('/note', { schema: { response: { 200: Note } } }, async () => ({ text: '' })),
      openapi: { info: { title: markup } },
      docs: { uiConfig: { filter: markup } },
    })
  const live = /<img src=x|<script>|<u>|href="javascript:/

  it('in a description, a field name, the title or the address is text on every page', async () => {
    const app = await marked()
    const junk = encodeURIComponent(markup)
    const pages = ['/changelog', `/changelog?since=${V1}`, '/changelog.atom', `/docs?version=${V1}`, '/redoc']
    for (const url of [...pages, `/docs?version=${junk}`, `/redoc?version=${junk}`, `/changelog?since=${junk}`]) {
      const body = await get(app, url)
      expect(body).not.toMatch(live)
      expect(body).toContain('&lt;img src=x onerror=alert(1)&gt;')
    }
    expect(await get(app, '/changelog')).toContain('<code>`&quot;&gt;&lt;img src=x onerror=alert(1)&gt;*a*</code>')
    expect(await get(app, '/changelog.atom')).toContain('&amp;lt;script&amp;gt;')
  })

  it('is text for whatever renders the Markdown changelog', async () => {
    const rendered = new MarkdownIt({ html: true }).render(await get(await marked(), '/changelog.md'))
    expect(rendered).not.toMatch(live)
    expect(rendered).toContain('<code>&lt;u&gt;</code>')
    expect(rendered).toContain('<code>`&quot;&gt;&lt;img src=x onerror=alert(1)&gt;*a*</code>')
  })
})
