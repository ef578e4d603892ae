import type { FastifyInstance } from 'fastify'
import type { Sql } from './database/sql.js'
import { newId } from './new-id.js'
import { Event } from './schemas.js'
import { versions } from './versions.js'

/** Creates an object and its event in one transaction, and posts the event once both are stored. */
export async function createWithEvent<Data extends Event['data']>(
  app: FastifyInstance,
  create: (sql: Sql) => Promise<Data>,
): Promise<Data> {
  const { payload } = await app.database.transaction(async (sql) => {
    const data = await create(sql)
    const event = { id: newId('evt'), object: 'event', type: `${data.object}.created`, data, created_at: new Date() }
    // Stored once, in head. Head moves on in later releases, so the row says which version it matched.
    return sql.one<{ payload: Event & { data: Data } }>(
      'insert into events (version, payload) values ($1, $2) returning payload',
      [versions.resolve('latest').value, JSON.stringify(event)],
    )
  })
  app.webhooks.post(payload)
  return payload.data
}

/** The newest events, in today's head, whichever release stored them. */
export async function listEvents(sql: Sql, limit: number): Promise<Event[]> {
  const rows = await sql.all<{ version: string; payload: unknown }>(
    'select version, payload from events order by position desc limit $1',
    [limit],
  )
  return rows.map(({ version, payload }) => versions.migrate<Event>(Event, payload, { from: version }))
}
