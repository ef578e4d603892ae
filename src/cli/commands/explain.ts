import type { Command } from 'commander'
import { printable } from '../../diff/format.js'
import { PARAMETER_PARTS, sampleOf, withDefaults } from '../../history/messages/styles.js'
import { ANY_TYPE, type Content, type Explanation, explain, type Step } from '../explain/explanation.js'
import { findRoute } from '../explain/find-route.js'
import { linkLines } from '../explain/links.js'
import { indented, outliner } from '../explain/outline.js'
import { selectScope, withApp } from '../load-app.js'
import { type AppOptions, appOption, atOption, jsonOption, scopeOption } from '../options.js'
import { examples, paint, print, printJson } from '../terminal.js'

interface Options extends AppOptions {
  at?: string
  json?: boolean
}

export function addExplainCommand(program: Command): void {
  program
    .command('explain')
    .summary("show a route's schemas in a version, and the steps a request takes")
    .description("Shows a route's schemas in a version, and the changes that a request and its response pass through.")
    .argument('<method>', 'such as POST')
    .argument('<path>', 'such as /users/:id or /users/7, as that version or head has it')
    .addOption(appOption())
    .addOption(scopeOption())
    .addOption(atOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples('explain POST /users --at 2024-01-01', 'explain GET /users/7 --at 2024-01-01 --json'),
    )
    .action(async (method: string, path: string, options: Options) => {
      const explanation = await withApp(options, async ({ scopes }) => {
        const within = options.scope === undefined ? scopes : [selectScope(scopes, options.scope)]
        return explain(findRoute(within, method.toUpperCase(), path, options.at))
      })
      if (options.json) printJson(explanation)
      else print(describe(explanation))
    })
}

function describe(explanation: Explanation): string {
  const { version, method, path, head, gone, request, responses, schemas, up, down, notApplied } = explanation
  const title = paint('bold', `${method} ${path} in version ${version}`)
  if (gone !== undefined) return `${title}\n\nIt answers 410: ${printable(gone)}`
  const crossing = (verb: string, { change, version, details }: Step): string[] => [
    `${verb} through ${paint('cyan', change)} (${version}):`,
    ...details.map((detail) => `- ${printable(detail)}`),
  ]
  const steps = [
    [`The request is validated against ${version}.`],
    ...up.map((step) => crossing('Up', step)),
    ...(up.length > 0 ? [['The request is validated against head.']] : []),
    [
      `The handler of ${head.method} ${head.path} runs.`,
      ...notApplied.map(({ change, version }) => `- ${change}.isApplied() is false (${version}).`),
    ],
    ...down.map((step) => crossing('Down', step)),
    [`The response is filtered and serialized as ${version}.`, ...(explanation.streams ?? []).map(streamLine)],
  ]
  const outline = outliner(schemas)
  const named = Object.entries(schemas).map(([name, schema]) => `${name}: ${outline(schema)}`)
  return [
    title,
    section('Request', [...contentLines(request, outline), ...requestNotes(explanation)]),
    section('Responses', contentLines(responses, outline)),
    ...(named.length > 0 ? [section('Schemas', named)] : []),
    ...(explanation.links ? [section('Links', linkLines(explanation.links))] : []),
    [
      paint('bold', 'Steps'),
      ...steps.map((lines, index) => `${`${index + 1}.`.padStart(4)} ${lines.join('\n     ')}`),
    ].join('\n'),
  ].join('\n\n')
}

function requestNotes({ optionalBody, styles }: Explanation): string[] {
  const written = PARAMETER_PARTS.flatMap((part) =>
    Object.entries(styles?.[part] ?? {}).map(
      ([name, style]) => `${name} is written as ${sampleOf(name, withDefaults(part, style))}.`,
    ),
  )
  return [...(optionalBody ? ['The body is optional.'] : []), ...written.map(printable)]
}

function streamLine({ status, mediaType, migrated }: NonNullable<Explanation['streams']>[number]): string {
  const what = migrated ? 'each of its events takes these steps' : 'without streamOf it is sent as head wrote it'
  return `- ${labelOf(status, mediaType)} is a stream, and ${what}.`
}

function labelOf(part: string, mediaType: string): string {
  return mediaType === ANY_TYPE ? part : `${part} as ${mediaType}`
}

function contentLines(contents: Record<string, Content>, outline: (schema: unknown) => string): string[] {
  return Object.entries(contents).flatMap(([label, content]) =>
    Object.entries(content).map(
      ([type, schema]) => `${labelOf(label, type)}: ${schema ? outline(schema) : 'not JSON Schema'}`,
    ),
  )
}

function section(title: string, items: string[]): string {
  return `${paint('bold', title)}\n${indented(items.join('\n') || 'No schema.')}`
}
