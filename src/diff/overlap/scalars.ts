import type { Shape } from '../../schema/model/shape.js'
import { own } from '../../schema/schema.js'
import { patternTexts } from './pattern-texts.js'

const FORMATS: Readonly<Record<string, string>> = {
  date: '2024-01-02',
  time: '03:04:05Z',
  'date-time': '2024-01-02T03:04:05Z',
  duration: 'P1D',
  email: 'a@example.com',
  hostname: 'example.com',
  ipv4: '192.0.2.1',
  ipv6: '2001:db8::1',
  uri: 'https://example.com/',
  url: 'https://example.com/',
  uuid: '123e4567-e89b-42d3-a456-426614174000',
  byte: 'YQ==',
}
const LONGEST_TEXT = 100_000

/** The values at which some shapes begin or cease to agree: their members, and both sides of each bound. */
export function scalarsNear(shapes: readonly Shape[]): unknown[] {
  const set = (...names: string[]): unknown[] => [
    ...new Set(shapes.flatMap(({ keywords }) => names.flatMap((name) => keywords.get(name) ?? []))),
  ]
  const steps = set('multipleOf').map(Number)
  const step = steps.reduce((product, each) => product * each, 1)
  const numbers = [1, 0, ...set('minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum').map(Number)].flatMap(
    (bound) => [
      ...[0, 1, -1, 0.5, -0.5].map((offset) => bound + offset),
      ...[step, ...steps].flatMap((each) => [1, 0, -1].map((offset) => (Math.round(bound / each) + offset) * each)),
    ],
  )
  const texts = [
    'a',
    ...set('format').flatMap((format) => own(FORMATS, String(format)) ?? []),
    ...set('pattern').flatMap((pattern) => patternTexts(String(pattern))),
  ]
  const lengths = set('minLength', 'maxLength')
    .flatMap((length) => [0, 1, -1].map((offset) => Number(length) + offset))
    .filter((length) => length >= 0 && length < LONGEST_TEXT)
  const sized = lengths.flatMap((length) => texts.map((text) => text.padEnd(length, text.at(-1)).slice(0, length)))
  return [...new Set([...shapes.flatMap(({ members = [] }) => members), ...texts, ...sized, ...numbers, true, false])]
}
