// Hand-written Fastify whose results are written by fast-json-stringify.
import Fastify from 'fastify'
import { responseSchemas } from '../by-hand.js'
import { datedRows, host, port, rows } from '../shared.js'

const app = Fastify()
app.get('/rows', { schema: responseSchemas.rows }, () => rows)
app.get('/dated-rows', { schema: responseSchemas.datedRows }, () => datedRows)

await app.listen({ host, port })
