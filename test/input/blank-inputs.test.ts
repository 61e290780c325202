import { type } from 'arktype'
import { Transform } from 'class-transformer'
import {
  IsDateString,
  IsEmail,
  IsEnum,
  IsIn,
  IsNotEmpty,
  IsOptional,
  IsString,
  IsUrl,
  IsUUID,
  Matches,
  MinLength,
  ValidateIf
} from 'class-validator'
import {
  Field,
  ModelAttribute,
  MultipartFile,
  RequestBody,
  RequestParam,
  RequestPart,
  t
} from 'fastify-web-mvc'
import tap from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { json, JSON_TYPE, multipart, probesOf, refused } from './probe.js'

enum Title {
  Dr = 'dr',
  Prof = 'prof'
}
class Contact {
  @IsOptional() @IsEmail() mail?: string
  @IsOptional() @IsUrl() site?: string
  @IsOptional() @IsUUID() ref?: string
  @IsOptional() @IsDateString() born?: string
  @IsOptional() @Matches(/^\d+$/) zip?: string
  @IsOptional() @IsEnum(Title) title?: Title
  @IsOptional() @IsIn(['a', 'b']) band?: string
  @Field({ type: t.enum(Title), required: false }) stated?: Title
  @Field({ type: t.uuid, required: false }) id?: string
  @IsOptional() @IsEmail() @Transform(({ value }) => (value as string).toLowerCase()) lower?: string
}
class Member extends Contact {
  @Field({ type: [Contact], required: false }) others?: Contact[]
}
class Free {
  @IsOptional() @IsString() note?: string
  @IsOptional() @Matches(/^\d*$/) digits?: string
  @IsOptional() @IsIn(['', 'a']) band?: string
  @IsOptional() @MinLength(2) nick?: string
  @IsOptional() @IsNotEmpty() name?: string
}
class Needed {
  @IsEmail() mail!: string
}
class Clearable {
  @ValidateIf((_, value) => value !== '') @IsEmail() mail!: string
}
class Preset {
  @IsEnum(Title) title: Title = Title.Dr
}

const SCHEMAS = {
  zod: z.object({
    mail: z.email().optional(),
    band: z.enum(['a', 'b']).optional(),
    day: z.iso.date().optional(),
    site: z.url().optional(),
    note: z.string().optional()
  }),
  valibot: v.object({
    mail: v.optional(v.pipe(v.string(), v.email())),
    band: v.optional(v.picklist(['a', 'b'])),
    day: v.optional(v.pipe(v.string(), v.isoDate())),
    site: v.optional(v.pipe(v.string(), v.url())),
    note: v.optional(v.string())
  }),
  arktype: type({
    'mail?': 'string.email',
    'band?': "'a' | 'b'",
    'day?': 'string.date.iso',
    'site?': 'string.url',
    'note?': 'string'
  })
}

const probes = await probesOf(tap, {
  contact: [Contact],
  member: [Member],
  free: [Free],
  needed: [Needed],
  preset: [Preset],
  clearable: [Clearable],
  body: [RequestBody(Contact)],
  named: [RequestParam('contact', Contact)],
  title: [RequestParam('title', { type: t.enum(Title), required: false })],
  mail: [RequestParam('mail', z.email().optional())],
  optionalMail: [RequestParam('mail', { type: z.email(), required: false })],
  zod: [ModelAttribute({ name: 'contact', type: SCHEMAS.zod })],
  valibot: [ModelAttribute({ name: 'contact', type: SCHEMAS.valibot })],
  arktype: [ModelAttribute({ name: 'contact', type: SCHEMAS.arktype })],
  part: [RequestPart('data', { type: Needed, required: false })],
  listPart: [RequestPart('data', { type: [Needed], required: false })],
  numberPart: [RequestPart('data', { type: Number, required: false })],
  schemaPart: [RequestPart('data', SCHEMAS.zod.optional())],
  filePart: [RequestPart('data', { type: MultipartFile, required: false })],
  neededPart: [RequestPart('data', Needed)]
})

await tap.test(
  'blank text is no value for an optional field with a format or an enum',
  async (test) => {
    for (const name of [
      'mail',
      'site',
      'ref',
      'born',
      'zip',
      'title',
      'band',
      'stated',
      'id',
      'lower'
    ]) {
      await probes.contact.givesFromText(test, `${name}=`, {})
      await probes.contact.givesFromText(test, `${name}=%20%20`, {})
    }
    await probes.member.givesFromText(test, 'mail=&others[0].mail=&others[0].zip=1', {
      others: [{ zip: '1' }]
    })
    await probes.named.givesFromText(test, 'contact[mail]=&contact[zip]=1', { zip: '1' })
    await probes.preset.givesFromText(test, 'title=', { title: Title.Dr })
  }
)

await tap.test('it is no value for such a parameter either', async (test) => {
  await probes.title.givesFromText(test, 'title=', undefined)
  await probes.mail.givesFromText(test, 'mail=', undefined)
  await probes.optionalMail.givesFromText(test, 'mail=', undefined)
})

await tap.test('it is no value for such a property of a schema', async (test) => {
  for (const name of ['zod', 'valibot', 'arktype'] as const) {
    await probes[name].givesFromText(test, 'mail=&band=&day=&site=&note=', { note: '' })
  }
})

await tap.test(
  'it stays text where it is a value, and rules on length still judge it',
  async (test) => {
    await probes.free.givesFromText(test, 'note=&digits=&band=', { note: '', digits: '', band: '' })
    await probes.free.givesFromText(
      test,
      'nick=&name=',
      refused('nick:minLength', 'name:isNotEmpty')
    )
  }
)

await tap.test('a condition that lets blank text through gets to see it', async (test) => {
  await probes.clearable.givesFromText(test, 'mail=', { mail: '' })
  await probes.clearable.givesFromText(test, 'mail=x', refused('mail:isEmail'))
})

await tap.test('a required field, wrong text and JSON are still refused', async (test) => {
  await probes.needed.givesFromText(test, 'mail=', refused('mail:isEmail'))
  await probes.contact.givesFromText(test, 'mail=x', refused('mail:isEmail'))
  await probes.body.gives(test, json({ mail: '' }), refused('mail:isEmail'))
})

await tap.test('a blank optional part is no value', async (test) => {
  const blanks = [
    { value: '' },
    { value: ' \r\n' },
    { value: '', type: JSON_TYPE },
    { value: '', type: 'text/plain' },
    { value: '', type: 'application/octet-stream', filename: '' }
  ]
  for (const name of ['part', 'listPart', 'numberPart', 'schemaPart', 'filePart'] as const) {
    await test.test(name, async (test) => {
      for (const blank of blanks) {
        await probes[name].gives(test, multipart({ name: 'data', ...blank }), undefined)
      }
    })
  }
  await probes.neededPart.gives(
    test,
    multipart({ name: 'data', value: '' }),
    refused('data:required')
  )
})
