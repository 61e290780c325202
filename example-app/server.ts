import { buildApp } from './app.js'

const { PORT, CLINIC_DATABASE } = process.env

const app = await buildApp({
  databaseFile: CLINIC_DATABASE || undefined,
  logger: { level: 'warn' }
})
const origin = await app.listen({ host: '127.0.0.1', port: Number(PORT || 3000) })
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void app.close())
console.log(`The clinic is at ${origin}/ and its API is described at ${origin}/docs`)
