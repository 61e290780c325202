import { BASELINE } from './contenders.js'

export const shuffled = (list) =>
  list
    .map((item) => [Math.random(), item])
    .sort(([one], [other]) => one - other)
    .map(([, item]) => item)

export function quantile(values, share) {
  const sorted = values.toSorted((one, other) => one - other)
  const position = share * (sorted.length - 1)
  return (
    sorted[Math.floor(position)] * (1 - (position % 1)) +
    sorted[Math.ceil(position)] * (position % 1)
  )
}

export const series = (samples, name, route, key) =>
  samples
    .filter((sample) => sample.name === name && sample.route === route)
    .map((sample) => sample[key])

/** Each to the baseline's sample of the same round. */
export function ratios(samples, name, route, key, baselineName = BASELINE) {
  const baseline = series(samples, baselineName, route, key)
  return series(samples, name, route, key).map((value, round) => value / baseline[round])
}

export function printTable(heading, rows) {
  console.log(
    `\n${[heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`
  )
}

/** Each cell is the median, then the first and third quartile. */
export function printRoute(samples, route, columns) {
  const spread = (values, digits) =>
    `${quantile(values, 0.5).toFixed(digits)} [${quantile(values, 0.25).toFixed(digits)}-${quantile(values, 0.75).toFixed(digits)}]`
  const ofRoute = samples.filter((sample) => sample.route === route)
  const names = [...new Set(ofRoute.map(({ name }) => name))].sort()
  printTable(
    [route, ...Object.keys(columns)],
    names.map((name) => [
      name,
      ...Object.values(columns).map(([pick, key, digits]) =>
        spread(pick(samples, name, route, key), digits)
      )
    ])
  )
}
