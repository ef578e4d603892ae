import { Source } from '../diff/source.js'
import { lineAt, parseJson, readText } from './read-file.js'
import { UsageError } from './usage-error.js'

/** Enough for any document that a person or a generator wrote, and far too few to expand into gigabytes. */
const MAX_ALIASES = 10_000

/** An OpenAPI 3 document in JSON or YAML, told apart by its name or else its content. `-` is standard input. */
export async function readDocument(file: string): Promise<Record<string, unknown>> {
  const name = file === '-' ? 'Standard input' : file
  if (/^https?:\/\//i.test(file))
    throw new UsageError(`Cannot read ${file}: only local files are read. Download it first.`)
  // First, since Node 22 fails to follow a symbolic link to a package, as pnpm makes, right after reading a pipe.
  const yaml = await import('yaml')
  const text = readText(file)
  if (text.trim() === '') throw new UsageError(`${name} is not OpenAPI: it is empty.`)
  const isJson = /\.json$/i.test(file) || (/^\s*[{[]/.test(text) && !/\.ya?ml$/i.test(file))
  const document = isJson ? parseJson(text, name) : parseYaml(yaml, text, name)
  try {
    return Source.ofDocument(document, 'older').root as Record<string, unknown>
  } catch (error) {
    throw new UsageError(aboutFile(error as Error, name), { cause: error })
  }
}

/** The message of a `DocumentError`, with the name that the user gave in place of "The older document". */
export function aboutFile({ message }: Error, name: string): string {
  return message.replace(/^The \w+ document/, () => name)
}

function parseYaml({ isScalar, parseDocument, YAMLError }: typeof import('yaml'), text: string, name: string): unknown {
  try {
    const parsed = parseDocument(text, { merge: true, prettyErrors: false, logLevel: 'error' })
    if (parsed.errors[0]) throw parsed.errors[0]
    // An unquoted 2.10 is not version 2.1.
    const version = parsed.getIn(['info', 'version'], true)
    if (isScalar(version) && typeof version.value === 'number') version.value = version.source
    const value = parsed.toJS({ maxAliasCount: MAX_ALIASES })
    // OpenAPI allows only the YAML that JSON can express, and an alias can make a value that it cannot.
    return JSON.parse(JSON.stringify(value))
  } catch (cause) {
    if (cause instanceof TypeError && cause.message.includes('circular')) {
      throw new UsageError(`${name} is not OpenAPI: an anchor in it contains itself. Write the cycle with $ref.`, {
        cause,
      })
    }
    const where = cause instanceof YAMLError ? ` on line ${lineAt(text, cause.pos[0])}` : ''
    const reason =
      cause instanceof YAMLError && cause.code === 'MULTIPLE_DOCS'
        ? 'A second document starts'
        : (cause as Error).message
    throw new UsageError(`${name} is neither JSON nor valid YAML: ${reason}${where}.`, { cause })
  }
}
