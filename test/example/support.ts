import { crc32, deflateSync } from 'node:zlib'
import type { FastifyInstance } from 'fastify'
import type { Test } from 'tap'
import { buildApp, type AppOptions } from '../../example-app/app.js'

/** The example app with its sample data, closed when the test ends. */
export async function openClinic(
  test: Pick<Test, 'teardown'>,
  options?: AppOptions
): Promise<FastifyInstance> {
  const app = await buildApp(options)
  test.teardown(() => app.close())
  await app.ready()
  return app
}

/** A real PNG: a square with a gradient. */
export function png(side = 8): Buffer {
  const uint32 = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex')
  function chunk(name: string, data: Buffer) {
    const body = Buffer.concat([Buffer.from(name), data])
    return Buffer.concat([uint32(data.length), body, uint32(crc32(body))])
  }
  const shades = Array.from({ length: side }, (_, index) => Math.floor((index * 255) / side))
  const rows = shades.flatMap((green) => [0, ...shades.flatMap((red) => [red, green, 160])])
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.concat([uint32(side), uint32(side), Buffer.from([8, 2, 0, 0, 0])])),
    chunk('IDAT', deflateSync(Buffer.from(rows))),
    chunk('IEND', Buffer.alloc(0))
  ])
}

export function photoForm(
  content: Buffer | string,
  filename = 'photo.png',
  type = 'image/png'
): FormData {
  const form = new FormData()
  form.set('photo', new Blob([Buffer.from(content)], { type }), filename)
  return form
}
