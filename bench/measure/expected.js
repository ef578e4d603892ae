import assert from 'node:assert/strict'
import { converters } from '../apps/converters.js'
import { createResources, dateOf, rewind } from '../apps/history.js'

/**
 * A request to one of the apps, with the answer that it must get, worked out without the library.
 * `kind` is 'one', 'list' or 'echo'; `back` counts versions from the newest.
 */
export function requestFor(server, { kind, back, resource: number = 0 }) {
  const { app, resources: count = 2, records: length = 100 } = server
  const converts = app === 'converting' || app === 'cloning'
  const resources = createResources(count)
  if (!converts) rewind(resources, back)
  const { path } = resources[number]
  const records = resources[number].records(length)

  for (const { field, down } of converts ? converters : []) {
    for (const record of records) {
      down(record)
      delete record[field]
    }
  }

  const version = dateOf(back)
  const record = records.at(-1)
  if (kind === 'list') return { path, version, expected: { data: records } }
  if (kind === 'one') return { path: `${path}/${record.id}`, version, expected: record }
  return { method: 'POST', path, version, body: record, expected: record }
}

export function check(answer, request) {
  assert.deepEqual(answer.body, request.expected)
  return answer
}
