const TOKEN =
  /\\[pPu]\{[^}]*\}|\\u\w{4}|\\x\w{2}|\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?(?:<\w+>|<?[:=!]))?|\{\d+(?:,\d*)?\}\??|[*+?]\??|./gsu
const QUANTIFIER = /^(?:[*+?]|\{(\d+)(?:,(\d*))?\})/
const ZERO_WIDTH = /^(?:[$^]|\\[bB]|\(\?<?[=!])/
const PRINTABLE = [
  ...'abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_-.:/@+#!"$%&\'()*,;<=>?[\\]^`{|}~ ',
]
const VARIANTS = [0, 1, 2, 3]
const LONGEST_RUN = 256

/** A few different texts that are likely to match a pattern. Look-arounds are passed over, so test each. */
export function patternTexts(pattern: string): string[] {
  return VARIANTS.map((variant) => textOf([...(pattern.match(TOKEN) ?? [])], variant))
}

/** Takes tokens up to the end of the group that it is in. */
function textOf(tokens: string[], variant: number): string {
  const choices = ['']
  for (let token = tokens.shift(); token !== undefined && token !== ')'; token = tokens.shift()) {
    if (token === '|') choices.push('')
    else {
      const text = token.startsWith('(') ? textOf(tokens, variant) : characterOf(token, variant)
      const times = QUANTIFIER.test(tokens[0] ?? '') ? timesOf(tokens.shift() as string, variant) : 1
      if (!ZERO_WIDTH.test(token)) choices.push(choices.pop() + text.repeat(text.length > LONGEST_RUN ? 1 : times))
    }
  }
  return choices[variant % choices.length] as string
}

function timesOf(quantifier: string, variant: number): number {
  const [sign, least = Number(sign === '+'), most = sign === '?' ? 1 : sign?.startsWith('{') ? least : ''] =
    QUANTIFIER.exec(quantifier) ?? []
  return Math.min(Number(least) + variant, Number(most || LONGEST_RUN), LONGEST_RUN)
}

function characterOf(token: string, variant: number): string {
  if (!/^[\\[.]/.test(token)) return token
  try {
    const expression = new RegExp(token, /\\[pPu]\{/.test(token) ? 'u' : '')
    const fitting = PRINTABLE.filter((character) => expression.test(character))
    return fitting[Math.floor((fitting.length * variant) / (VARIANTS.length + 1))] ?? ''
  } catch {
    return ''
  }
}
