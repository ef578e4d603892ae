import type { FastifyInstance } from 'fastify'
import type { Sql } from './database/sql.js'
import { newId } from './new-id.js'
import { Event, EventKind } from './schemas.js'
import { versions } from './versions.js'

/** Saves an object and its event in one transaction, and posts the event once both are stored. */
export async function saveWithEvent<Data extends Event['data']>(
  app: FastifyInstance,
  type: Event['type'],
  save: (sql: Sql) => Promise<Data>,
): Promise<Data> {
  const { payload } = await app.database.transaction(async (sql) => {
    const event = { id: newId('evt'), object: 'event', type, data: await save(sql), created_at: new Date() }
    // Stored once, in head. Head moves on in later releases, so the row says which version it matched.
    return sql.one<{ payload: Event & { data: Data } }>(
      'insert into events (version, payload) values ($1, $2) returning payload',
      [versions.resolve('latest').value, JSON.stringify(event)],
    )
  })
  app.webhooks.post(payload)
  return payload.data
}

/** The newest events that a version has, in today's head, whichever release stored them. */
export async function listEvents(sql: Sql, limit: number, callerVersion: string): Promise<Event[]> {
  // The response would leave the others out by itself, but too late to fill the page.
  const types = Event.properties.type.anyOf
    .map((literal) => literal.const)
    .filter((type) => versions.existsAt(EventKind, { type }, callerVersion))
  const rows = await sql.all<{ version: string; payload: unknown }>(
    "select version, payload from events where payload->>'type' = any($2) order by position desc limit $1",
    [limit, types],
  )
  return rows.map(({ version, payload }) => versions.migrate<Event>(Event, payload, { from: version }))
}
