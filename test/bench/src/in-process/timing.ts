const ROUNDS = 15
const ROUND_MS = 40

/** Keeps each result alive, so that the optimiser cannot drop the work. */
export let lastResult: unknown

function timeOf(action: () => unknown, calls: number): number {
  const start = performance.now()
  for (let call = 0; call < calls; call++) lastResult = action()
  return ((performance.now() - start) * 1000) / calls
}

/**
 * Microseconds for one call of each action. They take turns, and each one's best round counts,
 * since noise only ever adds.
 */
export function measure(...actions: (() => unknown)[]): number[] {
  const calls = actions.map((action) => {
    let count = 1
    while (timeOf(action, count) * count < ROUND_MS * 1000) count *= 2
    return count
  })
  const rounds = Array.from({ length: ROUNDS }, () =>
    actions.map((action, index) => timeOf(action, calls[index]))
  )
  return actions.map((_, index) => Math.min(...rounds.map((round) => round[index])))
}

export const micros = (time: number): string =>
  `${time.toFixed(time < 10 ? 2 : time < 100 ? 1 : 0)} µs`

export function printTable(heading: string[], rows: string[][]): void {
  console.log(
    `\n${[heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`
  )
}
