/**
 * Gathers chunks. It holds one buffer however many there are, since a client may send a body a
 * byte at a time.
 */
export class ByteList {
  #buffer: Buffer | undefined = undefined
  length = 0

  /** `expected` only caps the growth. It reserves nothing, since it is the client's word. */
  constructor(private readonly expected = NaN) {}

  add(chunk: Buffer): void {
    const length = this.length + chunk.length
    // The first chunk is usually the only one. It is full, so nothing is ever written into it.
    if (this.#buffer === undefined) this.#buffer = chunk
    else {
      if (length > this.#buffer.length) {
        this.#buffer = Buffer.concat([this.#buffer], this.#roomFor(length))
      }
      chunk.copy(this.#buffer, this.length)
    }
    this.length = length
  }

  #roomFor(length: number): number {
    const doubled = Math.max(length, this.length * 2)
    return length <= this.expected ? Math.min(doubled, this.expected) : doubled
  }

  get bytes(): Buffer {
    const buffer = this.#buffer ?? Buffer.alloc(0)
    return buffer.length === this.length ? buffer : buffer.subarray(0, this.length)
  }
}
