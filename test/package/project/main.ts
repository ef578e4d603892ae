import { pack, unpack } from 'fastify-api-versions/data'
import { verify } from 'fastify-api-versions/testing'
import { app, User, versions } from './whole-idea.js'

const url = await app.listen({ host: '127.0.0.1', port: 0 })

async function createUser(version: string, body: object): Promise<object> {
  const response = await fetch(`${url}/users`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'x-api-version': version },
    body: JSON.stringify(body),
  })
  return { status: response.status, version: response.headers.get('x-api-version'), body: await response.json() }
}

/** The status of a page and of each script and style sheet that it loads. */
async function statusesOf(path: string): Promise<number[]> {
  const page = await fetch(url + path)
  const assets = [...(await page.text()).matchAll(/<(?:script|link)[^>]* (?:src|href)="([^"]+)"/g)]
  const responses = await Promise.all(assets.map(([, asset = '']) => fetch(new URL(asset, page.url))))
  await Promise.all(responses.map((response) => response.arrayBuffer()))
  return [page, ...responses].map(({ status }) => status)
}

console.log(
  JSON.stringify({
    old: await createUser('2024-09-15', { login: 'ada' }),
    newest: await createUser('2025-06-01', { username: 'ada' }),
    docs: await statusesOf('/docs'),
    changelog: await statusesOf('/changelog'),
    stored: unpack(versions, {
      ...pack(versions, User, { username: '' }),
      $version: '2024-01-01',
      data: { login: 'ada' },
    }),
    verify: typeof verify,
  }),
)
await app.close()
