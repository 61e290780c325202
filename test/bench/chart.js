// Draws docs/performance.svg from the first table of docs/performance.md.
import { readFileSync, writeFileSync } from 'node:fs'
import { SHARED_ROUTES } from './contenders.js'

const DOCS = new URL('../../docs/', import.meta.url)
const OURS = 'fastify-web-mvc'
const COLUMNS = [OURS, 'NestJS', 'fastify-decorators', 'routing-controllers', 'Inversify']
const PANEL = { width: 400, label: 130, scale: 200, row: 19, top: 26 }
const PANEL_BOTTOM = PANEL.top + COLUMNS.length * PANEL.row
const PANEL_HEIGHT = PANEL_BOTTOM + 12

/** A longer bar would push its figure out of the panel. */
const LONGEST = 1.15

const [table] = /^(?:\|.*\n)+/m.exec(readFileSync(new URL('performance.md', DOCS), 'utf8'))
const [heading, ...rows] = table.split('\n').map((line) => line.slice(2, -2).split(' | '))

function ratioOf(route, column) {
  const row = rows.find(([label]) => label.split(':')[0] === route)
  return Number(row[heading.indexOf(column)])
}

function bar(route, column, index) {
  const ratio = ratioOf(route, column)
  const y = PANEL.top + index * PANEL.row
  const width = Math.round(Math.min(ratio, LONGEST) * PANEL.scale)
  const colour = column === OURS ? '#1a7f5a' : '#aab2bd'
  const figureX = PANEL.label + Math.max(width, PANEL.scale) + 6
  return `<text x="${PANEL.label - 6}" y="${y + 12}" text-anchor="end">${column}</text>
<rect x="${PANEL.label}" y="${y}" width="${width}" height="15" fill="${colour}"/>
<text x="${figureX}" y="${y + 12}">${ratio.toFixed(2)}</text>`
}

function panel(route, index) {
  const x = (index % 2) * PANEL.width
  const y = 34 + Math.floor(index / 2) * PANEL_HEIGHT
  const baseline = `M${PANEL.label + PANEL.scale} ${PANEL.top - 3}V${PANEL_BOTTOM}`
  return `<g transform="translate(${x} ${y})">
<text x="${PANEL.label}" y="18" font-weight="bold">${route}</text>
${COLUMNS.map((column, row) => bar(route, column, row)).join('\n')}
<path d="${baseline}" stroke="#222" stroke-dasharray="3 2"/>
</g>`
}

const width = 2 * PANEL.width
const height = 44 + Math.ceil(SHARED_ROUTES.length / 2) * PANEL_HEIGHT

writeFileSync(
  new URL('performance.svg', DOCS),
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="sans-serif" font-size="12" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="22" font-size="14">Speed, where hand-written Fastify with Ajv schemas is 1.00 (dashed line)</text>
${SHARED_ROUTES.map(panel).join('\n')}
</svg>
`
)
