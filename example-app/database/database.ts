import { type Connection, connectPglite, connectPostgres } from './connect.js'
import { migrate } from './migrate.js'
import { Sql } from './sql.js'

export interface DatabaseOptions {
  /** A PostgreSQL server. Without one, PGlite runs inside this process. */
  url?: string
  /** Where PGlite keeps its files. Without one, it keeps them in memory. */
  directory?: string
}

/** Connects on first use, so that the command line can build the app without a database. */
export class Database extends Sql {
  readonly #options: DatabaseOptions
  #connection?: Promise<Connection>

  constructor(options: DatabaseOptions = {}) {
    super({ query: async (text, values) => (await this.open()).query(text, values) })
    this.#options = options
  }

  open(): Promise<Connection> {
    this.#connection ??= connect(this.#options)
    return this.#connection
  }

  async transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return (await this.open()).transaction((transaction) => work(new Sql(transaction)))
  }

  async close(): Promise<void> {
    const connection = await this.#connection?.catch(() => undefined)
    await connection?.close()
  }
}

async function connect({ url, directory }: DatabaseOptions): Promise<Connection> {
  const connection = await (url ? connectPostgres(url) : connectPglite(directory))
  try {
    await migrate(connection)
    return connection
  } catch (error) {
    await connection.close()
    throw error
  }
}
