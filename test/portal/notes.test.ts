import { Type } from '@sinclair/typebox'
import {
  endpoint,
  schema,
  Version,
  VersionBundle,
  VersionChange,
  VersionChangeWithSideEffects,
} from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { AddInvoices, change, Invoice, RenameLogin, shop, User, V1, V2 } from '../openapi/shop.js'
import { get } from './read.js'

function told(fields) {
  class MoveThings extends VersionChange {
    description = 'A change.'
    constructor() {
      super()
      Object.assign(this, fields)
    }
  }
  return MoveThings
}

/** The heading and the text of the only change on the page. */
async function headed(fields) {
  const page = await get(await shop({ changes: [told(fields)] }), '/changelog')
  const [, heading, rest] = new RegExp(`href="#${V2}-move-things">(.*?)</a></h3>(.*?)</article>`, 's').exec(page)
  return [heading, rest.replace(/<.*?>/g, '').trim()]
}

describe('a heading', () => {
  it('is the title, in which only backticks mean anything, under the permalink of the class', async () => {
    expect(await headed({ title: ' `id` is <b>*new*</b> ' })).toEqual([
      '<code>id</code> is &lt;b&gt;*new*&lt;/b&gt;',
      'A change.',
    ])
    expect(await headed({ title: 'A change' })).toEqual(['A change', ''])
  })

  it('is the same in each format', async () => {
    const app = await shop({ changes: [told({ title: 'Things move' })] })
    expect(await get(app, '/changelog.md')).toContain('### Things move\n')
    expect(await get(app, '/changelog.atom')).toContain('&lt;h3&gt;Things move&lt;/h3&gt;')
    expect(await get(app, `/changelog?since=${V1}`)).toContain('Things move</a></h3>')
    const [listed] = (await app.inject('/changelog.json')).json().versions[0].changes
    expect(listed).toMatchObject({ name: 'MoveThings', title: 'Things move', description: 'A change.' })
  })

  it.each([
    ['It moves. Then it stops.', 'It moves.', 'Then it stops.'],
    ['`a. B` moves, e.g. Up to 1.5 m. `c` stays.', '<code>a. B</code> moves, e.g. Up to 1.5 m.', 'c stays.'],
    ['**Mind. This** moves\nfar\n\nMore.', '<strong>Mind. This</strong> moves far', 'More.'],
    ['See [the guide](https://example.com).', 'See the guide.', 'See the guide.'],
    ['- only\n- a list', 'Move things', 'only\na list'],
  ])('without a title comes from %j', async (description, heading, text) => {
    expect(await headed({ description, title: '' })).toEqual([heading, text])
  })
})

describe('entries', () => {
  const named = (count) =>
    Array.from({ length: count }, (_, index) => Type.Object({ id: Type.String() }, { $id: `S${index}` }))
  const lines = async (options) =>
    (await get(await shop(options), '/changelog.md')).replace(/```.*```/s, '').match(/^ *- .*/gm)

  it('that repeat across schemas are one', async () => {
    const renamed = (count) => ({
      changes: [
        change(
          schema(...named(count))
            .field('id')
            .had({ name: 'no' }),
        ),
      ],
    })
    expect(await lines(renamed(2))).toEqual(['- `no` of `S0` and `S1` is now `id`.'])
    expect(await lines(renamed(5))).toEqual([
      '- `no` of each of 5 schemas is now `id`.',
      '  - `S0`, `S1`, `S2`, `S3`, `S4`',
    ])
  })

  it('that repeat across routes are one, and stay apart in JSON', async () => {
    const added = ['/team', '/invoices'].map((path) => endpoint('GET', path).didntExist())
    expect(await lines({ changes: [change(...added)] })).toEqual(['- Each affected endpoint is new.'])
    const changes = [change(...added, endpoint('POST', '/users').had({ statusCode: 200 }))]
    expect(await lines({ changes })).toEqual([
      '- `POST /users` answers 201 instead of 200. (breaking)',
      '- Each of `GET /team` and `GET /invoices` is new.',
    ])
    expect(
      (await (await shop({ changes })).inject('/changelog.json')).json().versions[0].changes[0].entries,
    ).toHaveLength(3)
  })

  it('are in view only where no example shows them', async () => {
    const username = schema(User).field('username')
    const page = await get(
      await shop({ changes: [change(username.had({ name: 'login', maxLength: 9 }))] }),
      '/changelog',
    )
    const [inView, folded] = page.split('<summary>Details</summary>')
    expect([/maxLength/.test(inView), /is now/.test(inView), /is now/.test(folded)]).toEqual([true, false, true])
  })

  it('name the whole old path of nested fields', () => {
    const Post = Type.Object({ by: Type.Object({ a: Type.String(), b: Type.String() }) }, { $id: 'Post' })
    const changes = [
      change(
        schema(Post).field(['by', 'a']).had({ name: 'x' }),
        schema(Post)
          .fields(['by', 'b'])
          .were({ y: Type.String() }, { up: ({ y }) => ({ b: y }), down: ({ b }) => ({ y: b }) }),
      ),
    ]
    const bundle = new VersionBundle({ versions: [new Version(V2, { changes }), new Version(V1)] })
    expect(bundle.changelog().versions[0].changes[0].entries.map(({ message }) => message)).toEqual([
      '`by.x` of `Post` is now `by.a`.',
      '`by.y` of `Post` is now `by.b`.',
    ])
  })
})

describe('the filter', () => {
  const V3 = '2026-01-01'
  class MoveTeam extends VersionChange {
    description = 'The crew is the team.'
    instructions = [endpoint('GET', '/team').had({ path: '/crew/:name' })]
  }
  class RenameSum extends VersionChange {
    description = 'Sums are totals.'
    instructions = [schema(Invoice).field('total').had({ name: 'sum' })]
  }
  const list = [
    new Version(V3, { changes: [MoveTeam, RenameSum] }),
    new Version(V2, { changes: [RenameLogin, AddInvoices] }),
    new Version(V1),
  ]

  it('narrows each format alike', async () => {
    const app = await shop({ list })
    for (const [query, names] of Object.entries({
      'endpoint=GET /team': ['MoveTeam', 'RenameLogin'],
      'endpoint=get /crew/:other': ['MoveTeam', 'RenameLogin'],
      'endpoint=/crew/red?full=1': ['MoveTeam', 'RenameLogin'],
      'endpoint=POST /team': [],
      'resource=billing': ['RenameSum', 'AddInvoices'],
      'resource=Team': ['RenameLogin'],
      'q=USERNAME `login`': ['RenameLogin'],
      'q=.*': [],
      'q=breaking&resource=Billing&endpoint=': ['RenameSum'],
      [`since=${V2}&resource=Users`]: ['MoveTeam'],
    })) {
      const { versions } = (await app.inject(`/changelog.json?${query}`)).json()
      expect(
        versions.flatMap(({ changes }) => changes.map(({ name }) => name)),
        query,
      ).toEqual(names)
      expect((await get(app, `/changelog?${query}`)).split('<article')).toHaveLength(names.length + 1)
      expect((await get(app, `/changelog.md?${query}`)).split('\n### ')).toHaveLength(names.length + 1)
    }
  })

  it('points to the side effects that it cannot place', async () => {
    class Slower extends VersionChangeWithSideEffects {
      description = 'Mail is sent later.'
    }
    const app = await shop({ changes: [Slower, RenameLogin] })
    const [, href] = /<a href="\.([^"]*)">1 change with side effects/.exec(await get(app, '/changelog?resource=User'))
    expect((await get(app, href)).match(/<article.*/g)).toEqual([expect.stringContaining('slower')])
  })

  it("keeps a reader's text as text, and offers a way back", async () => {
    const junk = encodeURIComponent('"><img src=x>')
    const page = await get(
      await shop({ list }),
      `/changelog?since=${V1}&q=${junk}&resource=${junk}&endpoint=${junk}%25`,
    )
    expect(page).not.toContain('<img src=x')
    expect(page).toContain('value="&quot;&gt;&lt;img src=x&gt;"')
    expect(page).toMatch(/No change matches\.\s*<a href="\.\/changelog\?since=2024-01-01">/)
  })
})

describe('an endpoint', () => {
  const linksOf = async (app) =>
    [...(await get(app, '/changelog')).matchAll(/<li><a href="\.(.*?)"><b/g)].map(([, href]) =>
      href.replace('&amp;', '&'),
    )

  it("links to its operation in that version's reference, or in the last one that had it", async () => {
    const routes = async (app) => {
      app.get('/new/:id', { schema: { tags: ['Things'], operationId: 'thing' } }, async () => ({}))
      app.get('/old', { config: { apiVersions: { onlyInOlderVersions: true } } }, async () => ({}))
    }
    const changes = [change(endpoint('GET', '/new/:id').didntExist(), endpoint('GET', '/old').existed())]
    const app = await shop({ routes, changes, docs: { scalar: false } })
    const [added, removed] = await linksOf(app)
    expect([added, removed]).toEqual([
      `/docs?version=${V2}&endpoint=GET+%2Fnew%2F%7Bid%7D`,
      `/docs?version=${V1}&endpoint=GET+%2Fold`,
    ])
    const [, operation] = /data-operation="(.*?)"/.exec(await get(app, added))
    expect(JSON.parse(operation.replaceAll('&quot;', '"'))).toEqual({
      method: 'get',
      path: '/new/{id}',
      tag: 'Things',
      id: 'thing',
    })
  })

  it('is no link without a reference', async () => {
    const app = await shop({ docs: { openapi: false } })
    expect(await get(app, '/changelog')).toContain('GET</b> /team</li>')
  })
})
