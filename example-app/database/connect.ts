import { join } from 'node:path'
import { claimDirectory } from './claim-directory.js'
import type { Client } from './sql.js'

export interface Transaction extends Client {
  /** Runs several statements. */
  exec(script: string): Promise<unknown>
}

export interface Connection extends Client {
  transaction<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result>
  close(): Promise<void>
}

/** PostgreSQL inside this process: in `directory`, or else in memory. */
export async function connectPglite(directory?: string): Promise<Connection> {
  const { PGlite } = await import('@electric-sql/pglite')
  if (directory === undefined) return PGlite.create()
  claimDirectory(directory)
  return PGlite.create(join(directory, 'pglite'))
}

export async function connectPostgres(url: string): Promise<Connection> {
  const { Pool } = await import('pg')
  const pool = new Pool({ connectionString: url })
  // A lost connection fails its query, and the pool replaces it. Without listeners it would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}))

  return {
    query: (text, values) => pool.query(text, values),
    close: () => pool.end(),
    async transaction(work) {
      const client = await pool.connect()
      try {
        await client.query('begin')
        const result = await work({
          query: (text, values) => client.query(text, values),
          exec: (script) => client.query(script),
        })
        await client.query('commit')
        return result
      } catch (error) {
        await client.query('rollback')
        throw error
      } finally {
        client.release()
      }
    },
  }
}
