import DataLoader from 'dataloader'
import type { FastifyRequest } from 'fastify'
import type { Sql } from './database/sql.js'
import type { Charge } from './schemas.js'

type LineItems = Charge['line_items']

/** For `verify` and the lock, which make up their charges and have no request. */
const SAMPLE: LineItems = [{ description: 'Punched cards', quantity: 4, unit_amount: 500 }]

// A loader caches, so each request has its own.
const loaders = new WeakMap<FastifyRequest, DataLoader<string, LineItems>>()

/** The line items of a charge. Those that one request asks for at once come from one query. */
export async function lineItemsOf(charge: string, request?: FastifyRequest): Promise<LineItems> {
  if (!request) return SAMPLE
  const loader = loaders.get(request) ?? new DataLoader((ids: readonly string[]) => load(request.server.database, ids))
  loaders.set(request, loader)
  return loader.load(charge)
}

async function load(sql: Sql, ids: readonly string[]): Promise<(LineItems | Error)[]> {
  const rows = await sql.all<Charge>('select id, line_items from charges where id = any($1)', [ids])
  const found = new Map(rows.map(({ id, line_items }) => [id, line_items]))
  return ids.map((id) => found.get(id) ?? new Error(`The charge ${id} is gone`))
}
