import buildApp from './app.js'

const { PORT, DATABASE_URL, DATA_DIR, WEBHOOK_URL, WEBHOOK_VERSION } = process.env

try {
  const app = await buildApp({
    database: { url: DATABASE_URL, directory: DATA_DIR || '.data' },
    subscriber: WEBHOOK_URL ? { url: WEBHOOK_URL, version: WEBHOOK_VERSION || '2023-03-01' } : undefined,
    logger: { level: 'warn' },
  })
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.close())

  try {
    await app.database.open()
    console.log(welcome(await app.listen({ host: '127.0.0.1', port: Number(PORT || 3000) })))
  } catch (error) {
    await app.close()
    throw error
  }
} catch (error) {
  console.error(`The payments API did not start. ${(error as Error).message}`)
  process.exitCode = 1
}

function welcome(url: string): string {
  return `The payments API is listening on ${url}

  Reference   ${url}/docs
  Changelog   ${url}/changelog
  Versions    ${url}/versions
  OpenAPI     ${url}/openapi.json?version=2023-03-01

One charge, in the newest version and in the oldest:
  curl ${url}/charges/ch_cards -H 'X-API-VERSION: 2026-12-21'
  curl ${url}/charges/ch_cards -H 'X-API-VERSION: 2023-03-01'

Create a customer as the oldest clients do, and see its event as the newest do:
  curl ${url}/customers -H 'X-API-VERSION: 2023-03-01' -H 'Content-Type: application/json' -d '{"name":"Grace Hopper","email":"grace@example.com"}'
  curl '${url}/events?page_size=1' -H 'X-API-VERSION: 2026-12-21'

An API key is pinned to a version, until it upgrades:
  curl ${url}/customers/cus_ada -H 'Authorization: Bearer key_old'
  curl ${url}/api-key/upgrade -H 'Authorization: Bearer key_old' -H 'Content-Type: application/json' -d '{"version":"latest"}'
  curl ${url}/customers/cus_ada -H 'Authorization: Bearer key_old'`
}
