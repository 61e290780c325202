/** Gathers chunks. It holds one buffer however many there are, since a client may send a body a byte at a time. */
export class ByteList {
  #buffer: Buffer | undefined = undefined
  length = 0

  add(chunk: Buffer): void {
    const length = this.length + chunk.length
    // The first chunk is usually the only one. It is full, so nothing is ever written into it.
    if (this.#buffer === undefined) this.#buffer = chunk
    else {
      if (length > this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], Math.max(length, this.length * 2))
      chunk.copy(this.#buffer, this.length)
    }
    this.length = length
  }

  get bytes(): Buffer {
    const buffer = this.#buffer ?? Buffer.alloc(0)
    return buffer.length === this.length ? buffer : buffer.subarray(0, this.length)
  }
}
