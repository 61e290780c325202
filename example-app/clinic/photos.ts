export const MAX_PHOTO_MIB = 2

export class Photo {
  constructor(
    readonly mediaType: string,
    readonly content: Buffer
  ) {}
}

/** How each kind of file starts, in hex. SVG is left out, because it can hold scripts. */
const SIGNATURES = {
  'image/png': /^89504e470d0a1a0a/,
  'image/jpeg': /^ffd8ff/,
  'image/gif': /^474946383[79]61/,
  'image/webp': /^52494646.{8}57454250/
}

export const PHOTO_TYPES = Object.keys(SIGNATURES)

/** Goes by the bytes alone, since an upload's name and media type are whatever its sender says. */
export function toPhoto(content: Buffer): Photo | undefined {
  const start = content.toString('hex', 0, 12)
  const match = Object.entries(SIGNATURES).find(([, signature]) => signature.test(start))
  return match && new Photo(match[0], content)
}
