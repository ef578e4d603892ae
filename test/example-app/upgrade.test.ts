import { readFileSync } from 'node:fs'
import { expect, it, onTestFinished } from 'vitest'
import { connectPglite } from '../../example-app/database/connect.js'
import { migrate } from '../../example-app/database/migrate.js'

const script = (name) => readFileSync(new URL(`../../example-app/database/migrations/${name}`, import.meta.url), 'utf8')

it('upgrades a database of the first release, and keeps every row', async () => {
  const connection = await connectPglite()
  onTestFinished(() => connection.close())
  await connection.transaction(async (transaction) => {
    await transaction.exec(script('001-create-tables.sql') + script('002-add-sample-data.sql'))
    await transaction.exec(
      'create table migrations (number integer primary key); insert into migrations values (1), (2)',
    )
    await transaction.exec(
      "insert into customers (id, email, first_name, last_name) values ('cus_a', 'a@example.com', 'A', 'B')",
    )
  })
  const tables = ['customers', 'charges', 'refunds', 'events', 'api_keys']
  const rows = () => Promise.all(tables.map(async (table) => (await connection.query(`select * from ${table}`)).rows))
  const [customers, ...others] = await rows()

  await migrate(connection)

  expect(await rows()).toEqual([customers.map((customer) => ({ ...customer, locale: 'en' })), ...others])
})
