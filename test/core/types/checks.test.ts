import { beforeAll, describe, expect, it } from 'vitest'
import { compile } from './compile.js'
import { LIBRARIES } from './libraries.js'
import { INFERRED, MISTAKES, RELEASED } from './samples.js'

describe.each(Object.entries(LIBRARIES))('with %s', (_, schemas) => {
  let errors = new Map()
  beforeAll(() => {
    const prelude = `${schemas}
      import { endpoint, type FieldBuilder, type SchemaBuilder, schema } from 'fastify-api-versions/core'
      const order = schema(Order)`
    errors = compile(prelude, [...RELEASED, ...INFERRED, ...MISTAKES.map(([line]) => line)])
  })
  const refused = (lines) => lines.flatMap((line) => errors.get(line).map((message) => `${line}: ${message}`))

  it('compiles what was right in 0.1.0', () => {
    expect(refused(RELEASED)).toEqual([])
  })

  it('types each side from its schema, or as the change states it', () => {
    expect(refused(INFERRED)).toEqual([])
  })

  it('refuses each mistake, and names the type', () => {
    const missed = MISTAKES.filter(([line, part]) => !errors.get(line).some((message) => message.includes(part)))
    expect(missed.map(([line]) => `${line}: ${errors.get(line)}`)).toEqual([])
  })
})
