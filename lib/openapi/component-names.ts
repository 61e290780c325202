export const capitalized = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1)

/** Whether an object type was written where it is used, and so has no name of its own. */
export const isAnonymous = (name: string): boolean => name === '' || name === 'object'

/** A name in the characters that OpenAPI allows. */
export const componentName = (name: string): string => name.replace(/[^\w.-]/g, '_') || 'Schema'

/** The first of the names that is not taken, else the first with a number. */
export function freeName(wanted: readonly string[], isTaken: (name: string) => boolean): string {
  let name = wanted.find((candidate) => !isTaken(candidate))
  for (let number = 2; name === undefined || isTaken(name); number++) name = `${wanted[0]}${number}`
  return name
}
