import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, it } from 'vitest'

const HOOKS = "A listing or a count of hooks has the plugin's too."
const CAUGHT =
  'It expects `send` to throw. Under any onSend hook, such as the one that sets our headers, the error handler gets that error.'
const COMPILED_ONCE = 'It counts calls of a compiler, and a named schema is compiled once for GET and HEAD.'
const HEADER_WARNING =
  'It counts a warning that header names behind a $ref keep their capitals. The plugin lowers them, so none is due.'

/** The tests of Fastify's own that pass without the plugin and fail with it, and why each may. */
const DIFFERENCES = {
  'hooks.test.js > onSend hook should support encapsulation / 1': HOOKS,
  'pretty-print.test.js > pretty print - empty plugins': HOOKS,
  'pretty-print.test.js > pretty print - includeMeta, includeHooks': HOOKS,
  'versioned-routes.test.js > Vary header check (for documentation example)': 'Vary has our header too.',
  "reply-error.test.js > '*' should throw an error due to serializer can not handle the payload type": CAUGHT,
  'reply-error.test.js > should throw an error if the custom serializer does not serialize the payload to a valid type':
    CAUGHT,
  'schema-serialization.test.js > Custom serializer per route': COMPILED_ONCE,
  'schema-special-usage.test.js > setSchemaController in a plugin with head routes': COMPILED_ONCE,
  'schema-validation.test.js > header schema with an external $ref emits FSTSEC002 (case-normalization does not reach it)':
    HEADER_WARNING,
  'schema-validation.test.js > header schema with an $id and an external $ref keeps the $id for reference resolution':
    HEADER_WARNING,
  'schema-validation.test.js > header schema detects an external $ref nested in an array': HEADER_WARNING,
  'schema-validation.test.js > header schema with a $ref inside propertyNames emits FSTSEC003 (case-normalization does not reach it)':
    HEADER_WARNING,
  'schema-validation.test.js > header schema detects a $ref inside propertyNames nested in an array': HEADER_WARNING,
}

it("passes Fastify's own tests, in head and in an old version, but for the listed differences", async () => {
  const { stdout } = await promisify(execFile)('bash', ['../shared/faults/run', 'fastify-suite'])
  const differing = new Set([...stdout.matchAll(/^(?:head|old): (.* > .*)$/gm)].map(([, name]) => name))
  expect([...differing].sort()).toEqual(Object.keys(DIFFERENCES).sort())
  expect(Number(/^(\d+) of \d+ of Fastify's tests/m.exec(stdout)?.[1])).toBeGreaterThan(1400)
})
