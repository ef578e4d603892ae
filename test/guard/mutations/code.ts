import { parseAst } from 'vitest/node'
import { misspell, nodesOf } from './tree.js'

/** A converter's text, and its syntax nodes, each of which knows its `text` and its `parent`. */
export function parse(converter) {
  const source = `(${converter})`
  const nodes = [...nodesOf(parseAst(source))].filter((node) => typeof node.type === 'string')
  for (const node of nodes) {
    const children = Object.values(node).flat()
    for (const child of children.filter((each) => each?.type))
      Object.defineProperty(child, 'parent', { value: node, configurable: true })
    node.text = source.slice(node.start, node.end)
  }
  return { converter, source, nodes }
}

/** The converter with the text of some nodes replaced. */
export function rewrite({ source }, edits) {
  const text = edits
    .toSorted(([a], [b]) => b.start - a.start)
    .reduce((text, [node, replacement]) => text.slice(0, node.start) + replacement + text.slice(node.end), source)
  return new Function(`'use strict'; return ${text}`)()
}

const is = (node, type) => node?.type === type
const isNumber = (node) => is(node, 'Literal') && typeof node.value === 'number'
const isString = (node) => is(node, 'Literal') && typeof node.value === 'string'
const isKey = (node) => node.parent?.key === node || (node.parent?.property === node && isString(node))
const isFactor = (node) => isNumber(node) && ['*', '/'].includes(node.parent.operator)
const isCalled = (node) => node.parent.callee === node
const isAssigned = (node) => is(node.parent, 'AssignmentExpression') && node.parent.left === node
const isLookedUp = (node) => is(node.parent, 'MemberExpression') && node.parent.object === node
const entriesOf = (node) => node.properties ?? node.elements
const isTable = (node) => (is(node, 'ObjectExpression') || is(node, 'ArrayExpression')) && isLookedUp(node)
const contentOf = (entry) => (is(entry, 'Property') ? entry.value : entry)
const neighbours = (list) => list.slice(1).map((item, index) => [list[index], item])

function misspelledMember(node) {
  if (!is(node, 'MemberExpression') || isCalled(node)) return []
  const { property, computed } = node
  if (!computed) return [[[property, misspell(property.name)]]]
  return isString(property) ? [[[property, JSON.stringify(misspell(property.value))]]] : []
}

function misspelledKey(node, holder) {
  if (!is(node, 'Property') || !is(node.parent, holder) || isTable(node.parent)) return []
  return [[[node, `${JSON.stringify(misspell(node.key.name ?? node.key.value))}: ${node.value.text}`]]]
}

const exchange = ([a, b]) => [
  [a, b.text],
  [b, a.text],
]

const OPPOSITES = { '*': '/', '/': '*', '+': '-', '-': '+', '===': '!==', '!==': '===' }

/** Each takes a syntax node of one converter, and gives the lists of edits that it can make there. */
export const IN_ONE_CONVERTER = {
  'factor changed one way': (node) => (isFactor(node) ? [[[node, node.value * 10]], [[node, node.value / 10]]] : []),
  'number off by one': (node) =>
    isNumber(node) && !isFactor(node) && !isKey(node) && !isTable(node.parent.parent) ? [[[node, node.value + 1]]] : [],
  'operator reversed': (node) => {
    if (is(node, 'UnaryExpression') && node.operator === '!') return [[[node, node.argument.text]]]
    if (!is(node, 'BinaryExpression') || !OPPOSITES[node.operator]) return []
    return [[[node, `(${node.left.text}) ${OPPOSITES[node.operator]} (${node.right.text})`]]]
  },
  'branches swapped': (node) =>
    is(node, 'ConditionalExpression') ? [exchange([node.consequent, node.alternate])] : [],
  'special case forgotten': (node) => {
    if (is(node, 'IfStatement')) return [[[node, node.consequent.text]]]
    if (is(node, 'ConditionalExpression')) return [[[node, node.alternate.text]]]
    return is(node, 'LogicalExpression') ? [[[node, node.left.text]]] : []
  },
  'rounding wrong': (node) =>
    /^Math\.(round|floor|ceil)$/.test(node.text)
      ? [[[node, '']], [[node, node.text === 'Math.floor' ? 'Math.ceil' : 'Math.floor']]]
      : [],
  'read misspelled': (node) => [
    ...(node.parent && isAssigned(node) ? [] : misspelledMember(node)),
    ...misspelledKey(node, 'ObjectPattern'),
  ],
  'write misspelled': (node) => [
    ...(node.parent && isAssigned(node) ? misspelledMember(node) : []),
    ...misspelledKey(node, 'ObjectExpression'),
  ],
  'text misspelled': (node) =>
    isString(node) && node.value !== '' && !isKey(node) ? [[[node, JSON.stringify(misspell(node.value))]]] : [],
  'written field dropped': (node) => (is(node, 'ObjectExpression') && !isTable(node) ? eachEntryDropped(node) : []),
  'written values exchanged': (node) =>
    (is(node, 'ObjectExpression') || is(node, 'ArrayExpression')) && !isTable(node)
      ? neighbours(entriesOf(node).map(contentOf)).map(exchange)
      : [],
  'table entry dropped': (node) => (isTable(node) ? eachEntryDropped(node) : []),
  'table entry wrong': (node) =>
    isTable(node) ? neighbours(entriesOf(node).map(contentOf)).map(([above, entry]) => [[entry, above.text]]) : [],
}

function eachEntryDropped(node) {
  return entriesOf(node).map((dropped) => {
    const kept = entriesOf(node).filter((entry) => entry !== dropped)
    return [[node, node.text[0] + kept.map(({ text }) => text).join(', ') + node.text.at(-1)]]
  })
}

/** Each takes the nodes of an `up` and of its `down`, and gives functions that edit both alike. */
export const IN_BOTH_CONVERTERS = {
  'factor changed both ways': (up, down) => {
    const shared = up.filter((a) => isFactor(a) && down.some((b) => isFactor(b) && b.value === a.value))
    return shared.flatMap(({ value }) =>
      [value * 10, value / 10].map((wrong) => (node) => (isFactor(node) && node.value === value ? wrong : undefined)),
    )
  },
  'table wrong both ways': (up) =>
    up.filter(isTable).flatMap((table) =>
      neighbours(entriesOf(table).map((entry) => contentOf(entry).value)).map(([a, b]) => (node) => {
        const word = isKey(node) ? (node.name ?? node.value) : is(node, 'Literal') ? node.value : undefined
        return word === a || word === b ? JSON.stringify(word === a ? b : a) : undefined
      }),
    ),
}
