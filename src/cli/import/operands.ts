import { existsSync } from 'node:fs'
import { DocumentError } from '../../diff/index.js'
import { asObject } from '../../diff/json.js'
import type { OpenApiDocument } from '../../openapi/document.js'
import { Timeline } from '../../versions/timeline.js'
import { Version } from '../../versions/version.js'
import { aboutFile, readDocument } from '../read-document.js'
import { UsageError } from '../usage-error.js'
import { withoutVersion } from '../without-version.js'
import { tidy } from './tidy.js'

/** One version's document, tidied. */
export interface Published {
  version: string
  file: string
  document: OpenApiDocument
  warnings: string[]
}

/** Reads operands such as `2.7=old.yaml` and `new.json`, which go oldest first. The result goes newest first. */
export async function readOperands(
  operands: readonly string[],
  header: string | undefined,
  onProgress: (text: string) => void,
): Promise<Published[]> {
  const published: Published[] = []
  for (const operand of operands) {
    const [, name, file = operand] = (existsSync(operand) ? null : /^([^=]*)=(.*)$/s.exec(operand)) ?? []
    onProgress(`Reading ${file}`)
    const document = await readDocument(file)
    const { version = '' } = name === undefined ? asObject(document.info) : { version: name }
    const advice = `Name it, as in NAME=${file}.`
    if (version === '' || version === null)
      throw new UsageError(`${file} has no ${name === undefined ? 'info.version' : 'name'}. ${advice}`)
    const other = published.find((each) => each.version.toLowerCase() === String(version).toLowerCase())
    if (other)
      throw new UsageError(
        `${other.file} and ${file} are both version ${other.version}. Name each, as in NAME=${file}.`,
      )
    const [problem] = problemsOf([String(version)], 'string')
    if (problem)
      throw new UsageError(
        `${file}: ${problem.replace(/^Version .*?: (?=")/s, 'The version ').replace(/\.?$/, '.')} ${advice}`,
      )
    try {
      const tidied = tidy(document, header)
      published.unshift({ ...tidied, document: withoutVersion(tidied.document), version: String(version), file })
    } catch (error) {
      throw error instanceof DocumentError ? new UsageError(aboutFile(error, file), { cause: error }) : error
    }
  }
  return published
}

/** Dates waterfall, so they must come in order. Any other names are ordered by the list. */
export function formatOf(published: readonly Published[]): 'date' | 'string' {
  const names = published.map(({ version }) => version)
  if (names.some((name) => problemsOf([name], 'date').length > 0)) return 'string'
  const late = names.findIndex(
    (name, index) => index > 0 && problemsOf([names[index - 1] as string, name], 'date').length > 0,
  )
  if (late === -1) return 'date'
  throw new UsageError(`${names[late]} comes before the older ${names[late - 1]}. List the documents oldest first.`)
}

function problemsOf(names: readonly string[], format: 'date' | 'string'): string[] {
  return new Timeline({ format, versions: names.map((name) => new Version(name)) }).problems
}
