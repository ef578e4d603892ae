import type { Alternative } from '../../payloads/alternative.js'
import { examplesOf, fits, plainScalar } from '../../payloads/scalars.js'
import { own } from '../../schema/schema.js'

const MOMENT = '2025-01-15T09:30:00Z'
/** The same moment in seconds. */
const SECONDS = 1_736_933_400

/** What free text says. A converter may parse it, and fail on all but one of these. */
export const TEXTS: readonly string[] = ['example', '12.50', MOMENT]

const FORMATS: Readonly<Record<string, string>> = {
  'date-time': MOMENT,
  date: MOMENT.slice(0, 10),
  time: MOMENT.slice(11),
  duration: 'P3D',
  email: 'user@example.com',
  uri: 'https://example.com',
  url: 'https://example.com',
  'uri-reference': '/example',
  'uri-template': 'https://example.com/{id}',
  hostname: 'example.com',
  ipv4: '192.0.2.1',
  ipv6: '2001:db8::1',
  uuid: '3f2b8c1e-7a4d-4e9b-9c65-0d1f5a6b7c8d',
}

/** Scalars that read well, best first: the author's own, and then plain ones that suit the field's name. */
export function readableScalars(schema: Alternative, name: string, text: string, given: unknown): unknown[] {
  const written = [given, ...examplesOf(schema)]
  if (schema.enum) return [...new Set([...written.filter((value) => schema.enum?.includes(value)), ...schema.enum])]
  const texts = schema.format === undefined ? [text, 'sample'] : [own(FORMATS, String(schema.format))]
  const numbers = [...(/(^|_)(created|updated|at)$|At$|timestamp/.test(name) ? [SECONDS] : []), 1250, 2, 1]
  const fitting = [...new Set([...written, ...texts, ...numbers, true])].filter((value) => fits(schema, value))
  return fitting.length > 0 ? fitting : [plainScalar(schema)]
}
