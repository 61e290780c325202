const WORDS: Record<string, string> = { '<': 'Of', ',': 'And', '&': 'And', '|': 'Or', '[]': 'List' }

export const capitalized = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1)

/** Whether an object type was written where it is used, and so has no name of its own. */
export const isAnonymous = (name: string): boolean => /^(?:$|object$|\{)/.test(name)

/** A type's name in the characters that OpenAPI allows: `Page<Pet[]>` is `PageOfPetList`. */
export function componentName(typeName: string): string {
  const [first = 'Schema', ...others] = typeName.match(/[\w.-]+|\[\]|[<,&|]/g) ?? []
  return (WORDS[first] ?? first) + others.map((word) => WORDS[word] ?? capitalized(word)).join('')
}

/** The first of the names that is not taken, else the first with a number. */
export function freeName(wanted: readonly string[], isTaken: (name: string) => boolean): string {
  let name = wanted.find((candidate) => !isTaken(candidate))
  for (let number = 2; name === undefined || isTaken(name); number++) name = `${wanted[0]}${number}`
  return name
}
