// A server for a process of its own. It sends its parent its origin, answers any message with its memory use, and closes with the channel.
import { createHash } from 'node:crypto'
import Fastify from 'fastify'
import mvc, { MultipartFile, RequestPart, route } from 'fastify-web-mvc'

async function digestOf(photo: MultipartFile) {
  const hash = createHash('sha256')
  for await (const chunk of photo.stream()) hash.update(chunk)
  return hash.digest('hex')
}

const app = Fastify({ logger: { level: 'warn' } })
await app.register(mvc, {
  routes: [route.post('/', [RequestPart('photo', MultipartFile)], digestOf)]
})
// Root may write to any folder.
if (process.argv.includes('--not-root') && process.getuid?.() === 0) process.setuid?.('nobody')
process.on('message', () =>
  process.send?.({ now: process.memoryUsage.rss(), peak: process.resourceUsage().maxRSS * 1024 })
)
process.on('disconnect', () => void app.close())
process.send?.(await app.listen({ host: '127.0.0.1', port: 0 }))
