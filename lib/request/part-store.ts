import { randomUUID } from 'node:crypto'
import { open, rm, type FileHandle } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { FileContent } from '../conversion/multipart-file.js'
import { requestError } from '../errors.js'

/** The bytes of one request's uploads that may stay in memory. */
const MEMORY_BUDGET = 1024 * 1024

/** The content of one part while it arrives. */
export interface Spool {
  size: number
  chunks: Buffer[]
  path?: string
}

/** Holds the uploads of one request: in memory while they are small, then in temporary files. */
export class PartStore {
  readonly #paths: string[] = []
  #open: { spool: Spool, handle: FileHandle } | undefined
  #inMemory = 0

  /** Parts arrive one after another, so one file is open at a time. */
  async append(spool: Spool, chunk: Buffer): Promise<void> {
    spool.size += chunk.length
    spool.chunks.push(chunk)
    if (spool.path === undefined && this.#inMemory + chunk.length <= MEMORY_BUDGET) {
      this.#inMemory += chunk.length
      return
    }
    try {
      const handle = this.#open?.spool === spool ? this.#open.handle : await this.#openFile(spool)
      for (const pending of spool.chunks.splice(0)) await handle.writeFile(pending)
    } catch (cause) {
      throw requestError('FST_MVC_UPLOAD_STORAGE', 'the upload could not be stored', { cause })
    }
  }

  contentOf({ path, size, chunks }: Spool): FileContent {
    return path === undefined ? Buffer.concat(chunks) : { path, size }
  }

  async close(): Promise<void> {
    const handle = this.#open?.handle
    this.#open = undefined
    await handle?.close()
  }

  async removeFiles(): Promise<void> {
    await this.close()
    await Promise.all(this.#paths.splice(0).map((path) => rm(path, { force: true })))
  }

  async #openFile(spool: Spool): Promise<FileHandle> {
    await this.close()
    const path = join(tmpdir(), `fastify-web-mvc-${randomUUID()}`)
    const handle = await open(path, 'wx', 0o600)
    this.#paths.push(spool.path = path)
    this.#open = { spool, handle }
    return handle
  }
}
