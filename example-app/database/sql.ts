import { NotFound, Unstorable } from '../errors.js'

/** What PGlite and node-postgres have in common. */
export interface Client {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>
}

/** Typed queries, on the database or within one transaction. */
export class Sql {
  readonly #client: Client

  constructor(client: Client) {
    this.#client = client
  }

  async all<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    try {
      return (await this.#client.query(text, values)).rows as Row[]
    } catch (error) {
      // PostgreSQL's class 22 is bad data, such as a NUL character in text: the caller's mistake.
      const { code, message } = error as { code?: string; message: string }
      throw code?.startsWith('22') ? new Unstorable(message) : error
    }
  }

  async one<Row>(text: string, values?: unknown[]): Promise<Row> {
    const [row] = await this.all<Row>(text, values)
    if (!row) throw new Error(`No row came back from: ${text}`)
    return row
  }

  /** The object with that id, or a 404. */
  async find<Row>(object: 'customer' | 'charge', id: string, lock: 'for update' | '' = ''): Promise<Row> {
    const [row] = await this.all<Row>(`select * from ${object}s where id = $1 ${lock}`, [id])
    if (!row) throw new NotFound(object, id)
    return row
  }
}
