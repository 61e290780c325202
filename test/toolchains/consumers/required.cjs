// Hand-written CommonJS, which passes the module itself to Fastify.
const Fastify = require('fastify')
const mvc = require('fastify-web-mvc')

const app = Fastify().register(mvc, {
  routes: [mvc.route.get('/twice', [mvc.RequestParam('n', Number)], (n) => n * 2)]
})
app.inject('/twice?n=21').then(({ body }) => console.log(body))
