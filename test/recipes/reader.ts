import { spawn } from 'node:child_process'
import { readFileSync, rmSync } from 'node:fs'
import type { Test } from 'tap'
import { exchangesIn, testExchanges } from '../docs/curl.js'
import type { Block } from '../docs/pages.js'
import { COMPILERS } from '../toolchains/compilers.js'
import type { Project } from '../toolchains/project.js'
import { freePort, stop, untilPrinted } from './processes.js'

/** The first line of a block that is to be saved, or added to a class. */
const FILE_COMMENT = /^\/\/ ([\w./-]+\.\w+)(, inside the class)?\n/
const TARBALL = /\/path\/to\/\S+\.tgz/

/** The commands that start a server, each as Node's arguments. */
const SERVERS: [command: RegExp, options: string[]][] = [
  [/^npx tsx watch .* (\S+)$/, ['--import=tsx']],
  [/^node (\S+)$/, []]
]

/** Does in a project what a reader of a page would: saves its files, and types its commands. */
export class Reader {
  /** Node's arguments for the server that the page last started. */
  #server: string[] = []

  constructor(
    readonly project: Project,
    private readonly tarball = ''
  ) {}

  async follow(test: Test, blocks: Block[]): Promise<void> {
    for (const { language, text } of blocks) {
      if (language !== 'sh') this.#save(text)
      else if (text.startsWith('curl ')) await this.call(test, text)
      else for (const command of text.trimEnd().split('\n')) await this.type(test, command)
    }
  }

  read(file: string): string {
    return readFileSync(this.project.path(file), 'utf8')
  }

  #save(text: string): void {
    const [comment, file, isInsideClass] = FILE_COMMENT.exec(text) ?? []
    if (!comment) throw new Error(`this block names no file:\n${text}`)
    const code = text.slice(comment.length)
    const content = isInsideClass ? this.read(file).replace(/}\n$/, () => `\n${code}}\n`) : code
    this.project.write(file, content)
  }

  /** A command that starts a server is only noted, since `call` starts one. */
  async type(test: Test, command: string): Promise<void> {
    for (const [pattern, options] of SERVERS) {
      const entry = pattern.exec(command)?.[1]
      if (entry === undefined) continue
      this.#server = [...options, entry]
      return
    }
    const line = command.startsWith('npm install') ? this.#installation(command) : command
    await test.resolves(this.project.run('sh', '-c', line), command)
  }

  /** It asks for the versions that the compilers' tests have put in npm's cache. */
  #installation(command: string): string {
    const pinned = (word: string) => COMPILERS.find((one) => one.startsWith(`${word}@`)) ?? word
    const words = command.replace(TARBALL, `'${this.tarball}'`).split(' ').map(pinned)
    return `${words.join(' ')} --prefer-offline --no-audit --no-fund`
  }

  /** Starts the server anew, as its watcher would, on a free port in place of 3000. */
  async call(test: Test, script: string): Promise<void> {
    const port = await freePort()
    const entry = this.#server.at(-1)!
    const copy = entry.replace(/\.\w+$/, '.copy$&')
    const address = `host: '127.0.0.1', port: ${port}`
    this.project.write(copy, this.read(entry).replace('port: 3000', address))
    const args = this.#server.with(-1, copy)
    const server = spawn(process.execPath, args, { cwd: this.project.folder })
    try {
      await untilPrinted(server, /Listening/)
      await testExchanges(test, exchangesIn(script), `http://127.0.0.1:${port}`)
    } finally {
      await stop(server)
      rmSync(this.project.path(copy))
    }
  }
}
