export const isDigit = (code: number): boolean => code >= 48 && code <= 57

/** The value of one to nine decimal digits, and NaN for any other text. Most numbers in requests are such, and this is quicker than `Number`. */
export function readDigits(text: string): number {
  if (text.length === 0 || text.length > 9) return NaN
  let value = 0
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (!isDigit(code)) return NaN
    value = value * 10 + code - 48
  }
  return value
}
