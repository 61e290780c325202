import { BASELINE, CONTENDERS } from './servers.js'
import { quantile, ratios } from './statistics.js'

const LABELS = { 'web-mvc': 'fastify-web-mvc', nest: 'NestJS', inversify: 'Inversify' }
const PANEL = { width: 400, label: 130, scale: 200, row: 19, top: 26 }

/** A longer bar would push its figure out of the panel. */
const LONGEST = 1.15

function bar(name, ratio, row) {
  const y = PANEL.top + row * PANEL.row
  const width = Math.round(Math.min(ratio, LONGEST) * PANEL.scale)
  return `<text x="${PANEL.label - 6}" y="${y + 12}" text-anchor="end">${LABELS[name] ?? name}</text>
<rect x="${PANEL.label}" y="${y}" width="${width}" height="15" fill="${name === 'web-mvc' ? '#1a7f5a' : '#aab2bd'}"/>
<text x="${PANEL.label + Math.max(width, PANEL.scale) + 6}" y="${y + 12}">${ratio.toFixed(2)}</text>`
}

/** An SVG with a panel for each route: requests a second, as a share of hand-written Fastify's. */
export function drawChart(samples) {
  const routes = [...new Set(samples.map(({ route }) => route))]
  const names = CONTENDERS.filter(
    (name) =>
      name !== BASELINE && name !== 'control' && samples.some((sample) => sample.name === name)
  )
  const bottom = PANEL.top + names.length * PANEL.row
  const panels = routes.map(
    (
      route,
      index
    ) => `<g transform="translate(${(index % 2) * PANEL.width} ${34 + Math.floor(index / 2) * (bottom + 12)})">
<text x="${PANEL.label}" y="18" font-weight="bold">${route}</text>
${names.map((name, row) => bar(name, quantile(ratios(samples, name, route, 'rps'), 0.5), row)).join('\n')}
<path d="M${PANEL.label + PANEL.scale} ${PANEL.top - 3}V${bottom}" stroke="#222" stroke-dasharray="3 2"/>
</g>`
  )
  const height = 44 + Math.ceil(routes.length / 2) * (bottom + 12)
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${2 * PANEL.width} ${height}" width="${2 * PANEL.width}" font-family="sans-serif" font-size="12" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="22" font-size="14">Requests a second, as a share of hand-written Fastify with Ajv schemas (dashed line)</text>
${panels.join('\n')}
</svg>
`
}
