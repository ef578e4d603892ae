import { CborSplitter } from './split-cbor.js'
import { ArraySplitter, DocumentSplitter } from './split-json.js'
import { LineSplitter } from './split-lines.js'
import type { Splitter } from './splitter.js'

export const formats = ['json', 'jsonl', 'cbor'] as const
export type Format = (typeof formats)[number]

export type LayoutName = 'lines' | 'array' | 'documents' | 'cborArray' | 'cborSequence'

/** One way in which records lie in a file. */
export interface Layout {
  format: Format
  /** What a record's position counts. */
  unit: 'line' | 'record'
  /** The bytes before, between and after the records, and those of a file with none, in Latin-1. */
  open: string
  separator: string
  close: string
  empty: string
  splitter(maxBytes: number): Splitter
}

const oneALine = { unit: 'line', open: '', separator: '\n', close: '\n', empty: '' } as const
const cbor = { format: 'cbor', unit: 'record', open: '', separator: '', close: '', empty: '' } as const

export const layouts: Record<LayoutName, Layout> = {
  lines: { ...oneALine, format: 'jsonl', splitter: (maxBytes) => new LineSplitter(maxBytes) },
  documents: { ...oneALine, format: 'json', splitter: (maxBytes) => new DocumentSplitter(maxBytes) },
  array: {
    format: 'json',
    unit: 'line',
    open: '[\n',
    separator: ',\n',
    close: '\n]\n',
    empty: '[]\n',
    splitter: (maxBytes) => new ArraySplitter(maxBytes),
  },
  cborSequence: { ...cbor, splitter: (maxBytes) => new CborSplitter(maxBytes, false) },
  // The count is unknown until the last record is written, so the array has indefinite length.
  cborArray: {
    ...cbor,
    open: '\x9f',
    close: '\xff',
    empty: '\x80',
    splitter: (maxBytes) => new CborSplitter(maxBytes, true),
  },
}

/** The layout in which to write `format`, keeping as much of the input's as that format can. */
export function outputLayout(input: LayoutName, format: Format | undefined): LayoutName {
  if (format === undefined || format === layouts[input].format) return input
  if (format === 'cbor') return input === 'array' ? 'cborArray' : 'cborSequence'
  return format === 'json' ? 'array' : 'lines'
}
