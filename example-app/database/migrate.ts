import { readdir, readFile } from 'node:fs/promises'
import type { Connection } from './connect.js'
import { Sql } from './sql.js'

const folder = new URL('migrations/', import.meta.url)

/** Applies the numbered scripts that this database has not had: all of them or none. Released scripts never change. */
export async function migrate(connection: Connection): Promise<void> {
  const files = (await readdir(folder)).filter((file) => file.endsWith('.sql')).sort()

  await connection.transaction(async (transaction) => {
    const sql = new Sql(transaction)
    // Of two processes that start at once, the second waits here and then finds nothing left to do.
    await sql.all("select pg_advisory_xact_lock(hashtext('migrations'))")
    await sql.all('create table if not exists migrations (number integer primary key)')

    for (const file of files) {
      const added = await sql.all('insert into migrations values ($1) on conflict do nothing returning number', [
        Number.parseInt(file, 10),
      ])
      if (added.length > 0) await transaction.exec(await readFile(new URL(file, folder), 'utf8'))
    }
  })
}
