import type { ShapeReader } from '../schema/model/shape-reader.js'
import { SchemaDocument } from '../schema/references/schema-document.js'
import { isRecord } from '../schema/schema.js'
import { asObject, type JsonObject } from './json.js'

export type Side = 'older' | 'newer'

/** Reads the schemas of one side. */
export type Reader = ShapeReader<Source>

/** One side of a diff cannot be read. */
export class DocumentError extends Error {
  override readonly name = 'DocumentError'
  readonly side: Side

  constructor(side: Side, problem: string) {
    super(`The ${side} document ${problem}`)
    this.side = side
  }
}

/** One side of a diff: a document or a lone schema. */
export class Source extends SchemaDocument {
  readonly side: Side

  private constructor(root: unknown, kind: 'schema' | 'openapi', side: Side) {
    super(root, kind)
    this.side = side
  }

  static ofDocument(document: unknown, side: Side): Source {
    if (!isRecord(document)) throw new DocumentError(side, 'is not OpenAPI: it is not an object.')
    if (document.swagger !== undefined) throw new DocumentError(side, 'is Swagger 2. Convert it to OpenAPI 3 first.')
    if (!/^3(\.|$)/.test(String(document.openapi))) {
      throw new DocumentError(side, 'is not OpenAPI: it has no "openapi" field with a 3.x version.')
    }
    if (document.paths != null && !isRecord(document.paths)) {
      throw new DocumentError(side, 'is not OpenAPI: its "paths" is not an object.')
    }
    return new Source(document, 'openapi', side)
  }

  static ofSchema(schema: unknown, side: Side): Source {
    if (!isRecord(schema) && typeof schema !== 'boolean') {
      throw new DocumentError(side, 'is not a JSON Schema: it is neither an object nor a boolean.')
    }
    return new Source(schema, 'schema', side)
  }

  /** A parameter, response, header or path item, wherever its `$ref`s lead. */
  dereference(value: unknown): JsonObject {
    const seen = new Set<string>()
    let current = asObject(value)
    while (typeof current.$ref === 'string') {
      const ref = current.$ref
      if (seen.has(ref)) throw new DocumentError(this.side, `has a $ref that points to itself: ${JSON.stringify(ref)}.`)
      seen.add(ref)
      const referent = this.resolve(ref, current)
      if (!referent) break
      current = asObject(referent.value)
    }
    return current
  }

  protected dangling(ref: string): Error {
    return new DocumentError(this.side, `has a $ref to nothing: ${JSON.stringify(ref)}.`)
  }
}
