/** The value of one to nine decimal digits, and NaN for any other text. Most numbers in requests are such, and this is quicker than `Number`. */
export function readDigits(text: string): number {
  if (text.length === 0 || text.length > 9) return NaN
  let value = 0
  for (let index = 0; index < text.length; index++) {
    const digit = text.charCodeAt(index) - 48
    if (digit < 0 || digit > 9) return NaN
    value = value * 10 + digit
  }
  return value
}
