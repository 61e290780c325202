/** The fewest insertions, deletions, changes and swaps of neighbours that make one the other. */
function editDistance(one: string, other: string): number {
  const rows: number[][] = []
  const cell = (row: number, column: number): number =>
    row === 0 || column === 0 ? row + column : (rows[row]?.[column] as number)
  for (let row = 1; row <= one.length; row++) {
    const cells = (rows[row] = [row])
    for (let column = 1; column <= other.length; column++) {
      const change = cell(row - 1, column - 1) + Number(one[row - 1] !== other[column - 1])
      const isSwap =
        row > 1 &&
        column > 1 &&
        one[row - 1] === other[column - 2] &&
        one[row - 2] === other[column - 1]
      const swap = isSwap ? cell(row - 2, column - 2) + 1 : Infinity
      cells[column] = Math.min(change, swap, cell(row - 1, column) + 1, cell(row, column - 1) + 1)
    }
  }
  return cell(one.length, other.length)
}

const stemOf = (name: string): string => name.replace(/(?:e|ed|er|ing|ion)?s?$/, '')

const lettersOf = (name: string): string => [...name].sort().join('')

/**
 * Whether a name differs from the real one only in case, in its ending, or by a slip of the
 * fingers. The shorter the name, the smaller the slip: `ready` is a word of its own beside `read`.
 */
export function isNearMiss(name: string, realName: string): boolean {
  const written = name.toLowerCase().replace(/[_-]/g, '')
  const real = realName.toLowerCase()
  if (stemOf(written) === stemOf(real)) return true
  const distance = editDistance(written, real)
  if (real.length >= 10) return distance <= 2
  // Two slips would make other words, unless the start is right: `compare`, but `prepair`.
  if (real.length >= 6) return distance <= (written.startsWith(real.slice(0, 5)) ? 2 : 1)
  if (real.length < 4) return false
  return distance === 1 && (written.length < real.length || lettersOf(written) === lettersOf(real))
}
