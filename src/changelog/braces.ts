import { comparablePath } from '../history/routes/paths.js'

/** `GET /users/:id` as the reference spells it, `GET /users/{id}`. Any other text stays as it is. */
export function withBraces(text: string): string {
  if (!/^[A-Z]+ \//.test(text)) return text
  return text
    .replace(/\/.*/s, comparablePath)
    .replace(/::|:(\w+)\??/g, (_, name?: string) => (name ? `{${name}}` : ':'))
}
