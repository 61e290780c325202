// Prints what the app in the given module answers.
import { pathToFileURL } from 'node:url'

const loaded = await import(pathToFileURL(process.argv[2]).href)
const { app } = 'app' in loaded ? loaded : loaded.default
const headers = { tenant: 'acme', cookie: 'tenant=acme' }
const requests = {
  values: { url: '/pets/7?page=2', headers },
  defaults: { url: '/pets/7', headers },
  mismatch: { url: '/pets/7?page=x', headers },
  advice: { url: '/pets/0', headers },
  interceptor: { url: '/pets/7', headers: { tenant: 'banned' } },
  form: { url: '/pets?q=rex&size=small&tags=a,b&other=1' },
  body: { method: 'POST', url: '/pets', body: { name: 'Rex', born: '2020-02-29', admin: true } },
  incomplete: { method: 'POST', url: '/pets', body: { name: 'Rex' } }
}

const answers = {}
for (const [name, request] of Object.entries(requests)) {
  const { statusCode, body } = await app.inject(request)
  answers[name] = statusCode === 400 || statusCode === 403 ? statusCode : JSON.parse(body)
}
console.log(JSON.stringify(answers))
