import {
  Field,
  InitBinder,
  ControllerAdvice,
  RequestBody,
  RequestParam,
  WebDataBinder
} from 'fastify-web-mvc'
import tap from 'tap'
import { both, FORM_TYPE, json, JSON_TYPE, multipart, probesOf, query } from './probe.js'

// A field that the binder disallows stays shut, in whichever way its value is written.

class Grant {
  @Field() scope: string = ''
  @Field() admin: boolean = false
}
class User {
  @Field() admin: boolean = false
  @Field({ required: false }) grant?: Grant
  @Field({ type: [Grant], required: false }) grants?: Grant[]
}

@ControllerAdvice()
class Rules {
  @InitBinder()
  restrict(binder: WebDataBinder) {
    binder.setDisallowedFields('admin', '*.admin')
  }
}

const probes = await probesOf(
  tap,
  {
    form: [User],
    named: [RequestParam('user', User)],
    key: [RequestBody('user', User)],
    either: { parameters: [User], consumes: [JSON_TYPE, FORM_TYPE] }
  },
  { controllers: [Rules] }
)

const GRANT = { scope: 'read', admin: true }
const SENT = { admin: true, grant: GRANT, grants: [GRANT] }
const grant = { scope: 'read', admin: false }
const BOUND = { admin: false, grant, grants: [grant] }
const text = JSON.stringify(GRANT)

await tap.test('JSON in a text value', async (test) => {
  for (const list of [`grants=[${text}]`, `grants[]=${text}`, `grants[0]=${text}`]) {
    await probes.form.givesFromText(test, `admin=true&grant=${text}&${list}`, BOUND)
  }
  await probes.form.givesFromText(test, `!grant=${text}`, { admin: false, grant })
  await probes.named.givesFromText(test, `user=${JSON.stringify(SENT)}`, BOUND)
})

await tap.test('JSON in a blob', async (test) => {
  const blob = (name: string, value: unknown) => ({
    name,
    value: JSON.stringify(value),
    type: JSON_TYPE,
    filename: 'blob'
  })
  await probes.form.gives(test, multipart(blob('grant', GRANT), blob('grants', [GRANT])), BOUND)
  await probes.form.gives(test, multipart(blob('grants', GRANT), blob('grants', GRANT)), {
    admin: false,
    grants: [grant, grant]
  })
  await probes.named.gives(test, multipart(blob('user', SENT)), BOUND)
})

await tap.test('a bare name, or a path below a named parameter', async (test) => {
  await probes.form.gives(test, query('admin&grant[admin]&grant.scope=read'), {
    admin: false,
    grant
  })
  await probes.named.givesFromText(
    test,
    'user[admin]=true&user.grant.admin=true&user.grant.scope=read',
    { admin: false, grant }
  )
})

await tap.test('a JSON body', async (test) => {
  await probes.key.gives(test, json({ user: SENT }), BOUND)
  await probes.either.gives(test, json(SENT), BOUND)
  await probes.either.gives(test, both(query(`admin&grant=${text}`), json(SENT)), BOUND)
})
