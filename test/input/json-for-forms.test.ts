import { Expose } from 'class-transformer'
import { MinLength } from 'class-validator'
import { BindingResult, Field, ModelAttribute, RequestBody, t } from 'fastify-web-mvc'
import tap from 'tap'
import { z } from 'zod'
import {
  answered,
  body,
  both,
  form,
  FORM_TYPE,
  json,
  JSON_TYPE,
  jsonText,
  multipart,
  MULTIPART_TYPE,
  probesOf,
  query,
  refused
} from './probe.js'

class Room {
  @Field() floor: number = 0
}
class Booking {
  @Field() @MinLength(2) guest: string = 'nobody'
  @Field(t.integer) nights: number = 1
  @Field([String]) extras?: string[] = []
  @Field({ required: false }) room?: Room
}
class LateBooking extends Booking {
  @Field() @Expose({ name: 'arrives_at' }) arrivesAt: string = '22:00'
}
class Strict {
  @Field() guest!: string
  @Field({ type: t.int64, required: false }) id?: bigint
}
const Stay = z.object({ nights: z.number().default(1) })

const DEFAULTS = { guest: 'nobody', nights: 1, extras: [] }
const consumes = [JSON_TYPE, FORM_TYPE, MULTIPART_TYPE]

const probes = await probesOf(tap, {
  formOnly: [Booking],
  subclass: [LateBooking],
  required: [Strict],
  schema: [ModelAttribute({ name: 'stay', type: Stay })],
  withResult: [Booking, BindingResult],
  besideBody: [Booking, RequestBody(t.unknown)],
  besideKey: [Booking, RequestBody('note', String)],
  either: { parameters: [Booking], consumes },
  eitherBody: { parameters: [RequestBody(Booking)], consumes },
  eitherStrict: { parameters: [Strict], consumes },
  eitherSchema: { parameters: [ModelAttribute({ name: 'stay', type: Stay })], consumes },
  eitherSchemaBody: { parameters: [RequestBody(Stay)], consumes },
  eitherResult: { parameters: [Booking, BindingResult], consumes },
  eitherPath: { parameters: [Booking], consumes, path: '/{nights}' }
})

await tap.test('JSON that a form object would lose is a 415 that gives the mend', async (test) => {
  const response = await probes.formOnly.send(json({ nights: 3 }))
  test.equal(response.statusCode, 415)
  test.match(response.json().detail, /nights.*@RequestBody.*consumes/)
  await probes.formOnly.gives(
    test,
    body('application/merge-patch+json', '{"nights":3}'),
    answered(415)
  )
  await probes.formOnly.gives(test, json({ room: { floor: 2 } }), answered(415))
  await probes.formOnly.gives(test, both(query('guest=Al'), json({ nights: 3 })), answered(415))
  await probes.subclass.gives(test, json({ nights: 3 }), answered(415))
  await probes.subclass.gives(test, json({ arrives_at: '23:00' }), answered(415))
  await probes.required.gives(test, json({ guest: 'Al' }), answered(415))
  await probes.schema.gives(test, json({ nights: 3 }), answered(415))
  await probes.withResult.gives(test, json({ nights: 3 }), answered(415))
})

await tap.test('JSON that names no field, or that something takes, is let be', async (test) => {
  for (const sent of [json({}), json({ other: 1 }), json([1]), json(null), jsonText('')]) {
    await probes.formOnly.gives(test, sent, DEFAULTS)
  }
  await probes.besideBody.gives(test, json({ nights: 3 }), [DEFAULTS, { nights: 3 }])
  await probes.besideKey.gives(test, json({ note: 'hi' }), [DEFAULTS, 'hi'])
})

for (const name of ['either', 'eitherBody'] as const) {
  await tap.test(`${name}: one class comes from JSON or from a form`, async (test) => {
    const probe = probes[name]
    const booking = { guest: 'Al', nights: 3, extras: ['cot'], room: { floor: 2 } }
    await probe.gives(test, json(booking), booking)
    test.type(probe.args[0], Booking)
    await probe.gives(test, form('guest=Al&nights=3&extras=cot&room.floor=2'), booking)
    await probe.gives(test, multipart({ name: 'nights', value: '3' }), { ...DEFAULTS, nights: 3 })
    await probe.gives(test, json({ guest: 'A' }), refused('guest:minLength'))
    await probe.gives(test, form('guest=A'), refused('guest:minLength'))
    await probe.gives(test, json({ room: { floor: 'x' } }), refused('room.floor:typeMismatch'))
    await probe.gives(test, json([booking]), refused(':typeMismatch'))
    await probe.gives(test, jsonText('{"nights":'), answered(400))
    await probe.gives(test, body('text/plain', 'nights=3'), answered(415))
  })
}

await tap.test('a schema comes from JSON or from a form', async (test) => {
  for (const probe of [probes.eitherSchema, probes.eitherSchemaBody]) {
    await probe.gives(test, json({ nights: 3 }), { nights: 3 })
    await probe.gives(test, form('nights=3'), { nights: 3 })
  }
})

await tap.test('a form object that is bound from JSON keeps its other sources', async (test) => {
  const sent = json({ guest: 'Al', nights: 9 })
  const bound = { ...DEFAULTS, guest: 'Al', nights: 3 }
  await probes.eitherPath.gives(test, { ...sent, search: '/3' }, bound)
  await probes.either.gives(test, both(query('nights=3'), sent), bound)
  await probes.either.gives(test, both(query('extras=a,b&nights=3'), sent), {
    ...bound,
    extras: ['a', 'b']
  })
  await probes.either.gives(test, both(query('extras[]=a&nights=3'), sent), {
    ...bound,
    extras: ['a']
  })
  await probes.either.gives(test, both(query('extras=["a","b"]&nights=3'), sent), {
    ...bound,
    extras: ['a', 'b']
  })
  await probes.either.gives(test, both(query('room.floor=2&nights=3'), sent), {
    ...bound,
    room: { floor: 2 }
  })
  await probes.eitherSchema.gives(test, both(query('nights=3'), json({})), { nights: 3 })
})

await tap.test('a form object that is bound from JSON keeps long numbers whole', async (test) => {
  const sent = jsonText('{"guest":"Al","id":9007199254740993}')
  await probes.eitherStrict.gives(test, sent, { guest: 'Al', id: 9007199254740993n })
  await probes.eitherStrict.gives(test, both(query('guest=Bo'), sent), {
    guest: 'Bo',
    id: 9007199254740993n
  })
})

await tap.test("a BindingResult gets the errors of a form object's JSON", async (test) => {
  await probes.eitherResult.send(json({ guest: 'A', nights: 1.5 }))
  const { fieldErrors } = probes.eitherResult.args[1] as BindingResult
  test.strictSame(fieldErrors.map(({ field }) => field).sort(), ['guest', 'nights'])
})
