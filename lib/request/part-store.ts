import { randomUUID } from 'node:crypto'
import { open, rm, type FileHandle } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { FileContent } from '../types/multipart-file.js'
import { requestError } from '../errors.js'
import { ByteList } from './byte-list.js'

/** The bytes of one request's uploads that may stay in memory. */
const MEMORY_BUDGET = 1024 * 1024

/** The content of one part while it arrives. */
export interface Spool {
  size: number
  /** What is not in the file. */
  held: ByteList
  path?: string
}

function storageFailed(cause: unknown): never {
  throw requestError('FST_MVC_UPLOAD_STORAGE', 'the upload could not be stored', { cause })
}

/** Holds the uploads of one request: in memory while they are small, then in temporary files. */
export class PartStore {
  readonly #paths: string[] = []
  #open: { spool: Spool; handle: FileHandle } | undefined
  #inMemory = 0

  constructor(private readonly memoryBudget = MEMORY_BUDGET) {}

  /** Parts arrive one after another, so one file is open at a time. */
  async append(spool: Spool, chunk: Buffer): Promise<void> {
    spool.size += chunk.length
    spool.held.add(chunk)
    const fits = spool.path === undefined && this.#inMemory + chunk.length <= this.memoryBudget
    if (fits) this.#inMemory += chunk.length
    else await this.#write(spool).catch(storageFailed)
  }

  contentOf({ path, size, held }: Spool): FileContent {
    return path === undefined ? held.bytes : { path, size }
  }

  /** Some file systems report a full disk only now. */
  async close(): Promise<void> {
    const handle = this.#open?.handle
    this.#open = undefined
    await handle?.close().catch(storageFailed)
  }

  async removeFiles(): Promise<void> {
    await this.close().finally(() =>
      Promise.all(this.#paths.splice(0).map((path) => rm(path, { force: true })))
    )
  }

  async #write(spool: Spool): Promise<void> {
    const handle = this.#open?.spool === spool ? this.#open.handle : await this.#openFile(spool)
    await handle.writeFile(spool.held.bytes)
    spool.held = new ByteList()
  }

  async #openFile(spool: Spool): Promise<FileHandle> {
    await this.close()
    const path = join(tmpdir(), `fastify-web-mvc-${randomUUID()}`)
    const handle = await open(path, 'wx', 0o600)
    this.#paths.push((spool.path = path))
    this.#open = { spool, handle }
    return handle
  }
}
