import { shop } from '../openapi/shop.js'

export const get = async (app, url) => (await app.inject(url)).body

/** The lines of each example in the Markdown changelog. */
export async function examplesOf(options) {
  const markdown = await get(await shop(options), '/changelog.md')
  return [...markdown.matchAll(/^```diff\n(.*?)\n```$/gms)].map(([, text]) => text.split('\n'))
}

/** Only the lines that differ, without indentation or commas. */
export async function differencesOf(options) {
  const examples = await examplesOf(options)
  return examples.map((lines) =>
    lines.filter((line) => /^[+-]/.test(line)).map((line) => line.replace(/(?<=^.) +/, ' ').replace(/,$/, '')),
  )
}

/** An app that takes and answers a schema at `/things`. */
export const carrying = (Thing) => async (app) => {
  app.post('/things', { schema: { body: Thing, response: { 200: Thing } } }, async (request) => request.body)
}
