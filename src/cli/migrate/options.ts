import type { Format } from '../../data/files/layout.js'

export interface MigrateOptions {
  versions?: string
  schema?: string
  from?: string
  to: string
  unique: boolean
  out?: string
  rejects?: string
  format?: Format
  outFormat?: Format
  workers?: number
  dryRun?: boolean
  maxSize: number
  maxDepth: number
  json?: boolean
}
